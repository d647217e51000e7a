"""The options that several commands share."""

from typing import Annotated, Any

import typer


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="An instance table, instance JSON, type graph, or family such as toy.")
]
MenuSize = Annotated[int, typer.Option("--k", metavar="K", help="The menu size.")]
Rule = Annotated[str, option("NAME", "The menu rule: varopt, sim, top or uniform.")]
Eta = Annotated[str, option("NUMBER", "The accuracy η, at most 1/4.")]
Cap = Annotated[int | None, option("D", "Cut off resources with more crucial edges.  [default: Λ_η(τ)]")]
Benchmark = Annotated[str | None, option("NAME", "uniform, shuffled, ordered or low-degree.  [default: by size]")]
Matcher = Annotated[str, option("NAME", "The weighted matcher inside the witness: exact, local or local:k0=…,sweeps=…")]
MarginalSamples = Annotated[int | None, option("N", "Samples for the marginals.  [default: by size]")]
Effort = Annotated[str, option("NUMBER", "The most work spent on the witness; 1 is about a minute.")]
Arrivals = Annotated[int | None, option("N", "For a type graph: draw N uniform types.  [default: one for each type]")]
Presence = Annotated[str | None, option("P", "For a type graph: each type arrives once, with probability P.")]
Seed = Annotated[int, option("N", "The seed of all randomness.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
