"""The `menulab` command. Each subcommand is a thin call of a public function, imported only when it runs."""

import io
import sys
import warnings
from typing import Annotated, Any, NoReturn

import typer

from bounds.runtime.errors import InputError, InputWarning
from menulab.terminal import complain, printable, show, show_json

app = typer.Typer(
    help="Run the proof that short local menus keep a near-optimal matching, on your own instance.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="An instance table, instance JSON, type graph, or family such as toy.")
]
Eta = Annotated[str, _option("NUMBER", "The accuracy η, at most 1/4.")]
Cap = Annotated[int | None, _option("D", "Cut off resources with more crucial edges.  [default: Λ_η(τ)]")]
Benchmark = Annotated[str | None, _option("NAME", "uniform or shuffled.  [default: uniform, if it can be enumerated]")]
Matcher = Annotated[str, _option("NAME", "The weighted matcher inside the witness: exact.")]
MarginalSamples = Annotated[int | None, _option("N", "Samples for the marginals.  [default: by size]")]
Effort = Annotated[str, _option("NUMBER", "The most work spent on the witness; 1 is about a minute.")]
Arrivals = Annotated[int | None, _option("N", "For a type graph: draw N uniform types.  [default: one for each type]")]
Presence = Annotated[str | None, _option("P", "For a type graph: each type arrives once, with probability P.")]
Seed = Annotated[int, _option("N", "The seed of all randomness.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


@app.command()
def certify(
    source: Source,
    k: Annotated[int, typer.Option("--k", metavar="K", help="The menu size.")],
    eta: Eta = "1/10",
    tau: Annotated[str | None, _option("NUMBER", "Edges with z ≥ τ are crucial.  [default: from a grid]")] = None,
    tau_light: Annotated[str | None, _option("NUMBER", "Edges with z ≤ τ⁻ are light.  [default: from a grid]")] = None,
    cap: Cap = None,
    rule: Annotated[str, _option("NAME", "The menu rule: varopt, sim, top or uniform.")] = "varopt",
    benchmark: Benchmark = None,
    matcher: Matcher = "exact",
    samples: Annotated[int | None, _option("N", "Fresh samples for the account.  [default: by size]")] = None,
    marginal_samples: MarginalSamples = None,
    effort: Effort = "1/20",
    arrivals: Arrivals = None,
    presence: Presence = None,
    out: Annotated[str | None, _option("CERT", "Write the certificate to this file.")] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Build and check the certificate Y, and show where value is lost."""
    from menulab import certification, display

    result = certification.certify(
        source,
        k,
        eta=eta,
        tau=tau,
        tau_light=tau_light,
        cap=cap,
        rule=rule,
        benchmark=benchmark,
        matcher=matcher,
        samples=samples,
        marginal_samples=marginal_samples,
        effort=effort,
        arrivals=arrivals,
        presence=presence,
        out=out,
        seed=seed,
    )
    if as_json:
        show_json(result.to_json())
    else:
        show(display.certification(result))
        if out is not None:
            print(printable(f"Written to {out}" if result.passed else f"Not written to {out}, since a check failed"))
    raise typer.Exit(0 if result.passed else 1)


@app.command()
def witness(
    source: Source,
    eta: Eta = "1/10",
    tau: Annotated[str, _option("NUMBER", "Edges with z ≥ τ are crucial.")] = "1/4",
    cap: Cap = None,
    benchmark: Benchmark = None,
    matcher: Matcher = "exact",
    solver: Annotated[str, _option("NAME", "prices, or picard to watch plain iteration fail.")] = "prices",
    marginal_samples: MarginalSamples = None,
    effort: Effort = "1",
    arrivals: Arrivals = None,
    presence: Presence = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Solve for the crucial witness and judge its claims."""
    from menulab import display, witnessing

    report = witnessing.find_witness(
        source,
        eta=eta,
        tau=tau,
        cap=cap,
        benchmark=benchmark,
        matcher=matcher,
        solver=solver,
        marginal_samples=marginal_samples,
        effort=effort,
        arrivals=arrivals,
        presence=presence,
        seed=seed,
    )
    if as_json:
        show_json(report.to_json())
    else:
        show(display.witness_report(report))
    raise typer.Exit(0 if report.passed else 1)


@app.command()
def check(
    certificate: Annotated[str, typer.Argument(metavar="CERT", help="A file written by certify --out.")],
    as_json: Json = False,
) -> None:
    """Check a certificate file in exact arithmetic."""
    from menulab.progress_bar import reporting
    from verify.certificate import check as check_file

    with reporting(True, "checking the certificate"):
        result = check_file(certificate)
    if as_json:
        show_json(result.to_json())
    else:
        print(printable(f"{'valid' if result.valid else 'invalid'}: {result.reason}"))
    raise typer.Exit(0 if result.valid else 1)


def run(arguments: list[str]) -> int:
    """The exit status: 0 done, 1 a check failed, 2 bad input."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        try:
            return int(app(arguments or ["--help"], prog_name="menulab", standalone_mode=False) or 0)
        except InputError as error:
            complain("error", error)
        except Exception as error:
            # Typer has no public name for the base class of its usage errors.
            if not hasattr(error, "format_message"):
                raise
            complain("error", f"{error.format_message().rstrip('.')}; see menulab --help")
    return 2


def main() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal without Greek letters should lose the letters, not the result.
        sys.stdout.reconfigure(errors="replace")
    sys.exit(run(sys.argv[1:]))
