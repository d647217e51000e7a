"""`optimal` and `search`."""

from typing import Annotated

import typer

from menulab.commands.options import Arrivals, Json, Presence, Source, option
from menulab.terminal import show, show_json

app = typer.Typer()

MenuSize = Annotated[int, typer.Option("--k", metavar="K", help="The menu size.")]


@app.command()
def optimal(
    source: Source,
    k: MenuSize,
    method: Annotated[str, option("NAME", "enumeration, milp, or auto for enumeration where it fits.")] = "auto",
    time_limit: Annotated[str, option("SECONDS", "Stop after this long, and give both bounds.")] = "120",
    arrivals: Arrivals = None,
    presence: Presence = None,
    as_json: Json = False,
) -> None:
    """Find the best menu rule of a small instance, and its ratio α_k."""
    from menulab import optimising
    from menulab.display import optimum as display

    result = optimising.optimal(source, k, method=method, time_limit=time_limit, arrivals=arrivals, presence=presence)
    if as_json:
        show_json(result.to_json())
    else:
        show(display.best_rule(result))
