"""What every display is made of. A user's names are always `Text`, never markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from bounds.numbers.quantity import Quantity
from bounds.numbers.verdict import Finding, Verdict
from menulab.console.terminal import printable

Part = Text | Table

COLOURS = {Verdict.PROVED: "green", Verdict.SUPPORTED: "cyan", Verdict.REFUTED: "red", Verdict.UNDECIDED: "yellow"}
QUANTITY_HEADERS = ("", ">value", "known")
# "Proved" is kept for a statement in its full generality.
HERE = "holds here"


def line(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> Iterator[Part]:
    """A header that starts with > is aligned right."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        grid.add_column(header.lstrip(">"), justify="right" if header[:1] == ">" else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(line(cell) if isinstance(cell, str) else cell for cell in row))
    yield from (Text(), line(title, "bold"), grid)


def quantity_rows(quantities: Mapping[str, Quantity]) -> list[tuple[str, str, str]]:
    return [(name, str(each), each.kind) for name, each in quantities.items()]


def benchmark_line(benchmark: str, samples: int | None) -> Text:
    """`samples` is None where the marginals are exact."""
    return line(f"Benchmark: {benchmark}, marginals {'exact' if samples is None else f'from {samples:,} samples'}")


def verdict_here(verdict: Verdict) -> Text:
    """The word for a check at one run's numbers."""
    return Text(HERE if verdict is Verdict.PROVED else verdict.value, COLOURS[verdict])


def findings(title: str, found: Iterable[Finding]) -> Iterator[Part]:
    rows = (
        (
            each.id,
            verdict_here(each.verdict),
            Text.assemble(each.statement, "\n", line(each.evidence, "dim")),
        )
        for each in found
    )
    return table(title, ("label", "verdict", "statement and evidence"), rows)
