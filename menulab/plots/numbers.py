"""Pictures of the ladder and of the graph of constants."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bounds.constants import Constants
from bounds.ladder import Ladder
from bounds.symbolic import name_latex
from menulab.plots.style import BLUE, GREY, INK, ORANGE, SERIES, VERMILION, axes_for

MOST_POINTS = 400
MOST_MARKERS = 40

# A constant, or the place where an edge (parent, child) passes through a row.
Node = str | tuple[str, str, int]


def ladder(result: Ladder, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """log₁₀ log₁₀(1/ρ_j) against j. Give each a label to compare several ladders on the same axes."""
    ax = axes_for(ax)
    levels = [*result.levels[: -1 : len(result.levels) // MOST_POINTS + 1], result.levels[-1]]
    ax.plot(
        [float(level.j) for level in levels],
        [level.inverse.log10_log10.value for level in levels],
        marker="o" if len(levels) <= MOST_MARKERS else "",
        markersize=4,
        color=SERIES[len(ax.lines) % len(SERIES)],
        linestyle=("-", "--", "-.", ":")[len(ax.lines) % 4],
        label=f"{label or 'the ladder'}: k = {result.k.text(5)}",
    )
    if label is None and result.k_epsilon is not None and not result.what_if.supposed:
        height = result.k_epsilon.log10_log10.value
        ax.axhline(height, color=VERMILION, linestyle="--", label=f"the theorem: k = {result.k_epsilon.text(5)}")
    ax.set(xlabel="rung $j$", ylabel=r"$\log_{10} \log_{10} (1/\rho_j)$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    for text in ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False).get_texts():
        text.set_parse_math(False)
    return ax


def constant_graph(result: Constants, ax: Axes | None = None) -> Axes:
    """Each constant below its parents. An override is orange, or red if not admitted; what follows from it is blue."""
    ax = axes_for(ax, 7.6, 8.4)
    row = _rows(result)
    paths: list[list[Node]] = [
        [parent, *((parent, each.name, at) for at in range(row[parent] + 1, row[each.name])), each.name]
        for each in result
        for parent in each.depends_on
    ]
    place = _places(row, paths)
    follows: set[str] = set()
    for each in result:
        if not each.overridden and (follows | result.overrides.keys()) & set(each.depends_on):
            follows.add(each.name)
        colour = (
            VERMILION if not each.admitted else ORANGE if each.overridden else BLUE if each.name in follows else GREY
        )
        ax.text(
            *place[each.name],
            f"${name_latex(each.name)}$\n{each.value.decimal(4) if len(str(each.value)) > 6 else each.value}",
            ha="center",
            va="center",
            color=INK,
            fontsize=9,
            bbox={"boxstyle": "round,pad=0.3", "fc": "white", "ec": colour, "lw": 1 if colour == GREY else 2},
        )
    for path in paths:
        ax.plot(*zip(*(place[node] for node in path), strict=True), color=GREY, linewidth=0.8, zorder=1)
    across, down = zip(*place.values(), strict=True)
    ax.set(xlim=(min(across) - 0.5, max(across) + 0.5), ylim=(min(down) - 0.5, max(down) + 0.5))
    ax.set_axis_off()
    if result.overrides:
        for colour, text in ((ORANGE, "overridden"), (VERMILION, "not admitted"), (BLUE, "follows")):
            ax.plot([], [], "s", markerfacecolor="white", color=colour, markeredgewidth=2, label=text)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    return ax


def _rows(constants: Constants) -> dict[str, int]:
    """As low as its children allow, which keeps edges short."""
    row: dict[str, int] = {}
    for each in reversed(list(constants)):
        for parent in each.depends_on:
            row[parent] = min(row.get(parent, 0), row.setdefault(each.name, 0) - 1)
    return row


def _places(row: dict[str, int], paths: list[list[Node]]) -> dict[Node, tuple[float, float]]:
    """Pull each node towards its neighbours, keeping room between the nodes of a row."""
    neighbours: dict[Node, list[Node]] = defaultdict(list)
    for upper, lower in (pair for path in paths for pair in pairwise(path)):
        neighbours[upper].append(lower)
        neighbours[lower].append(upper)
    layers: dict[int, list[Node]] = defaultdict(list)
    for node in neighbours:
        layers[row[node] if isinstance(node, str) else node[2]].append(node)
    x = {node: float(index) for layer in layers.values() for index, node in enumerate(layer)}
    for at in sorted(layers) * 30:
        wanted = {node: fmean(x[each] for each in neighbours[node]) for node in layers[at]}
        order = sorted(wanted, key=wanted.__getitem__)
        x[order[0]] = wanted[order[0]]
        for left, right in pairwise(order):
            room = sum(0.5 if isinstance(node, str) else 0.1 for node in (left, right))
            x[right] = max(wanted[right], x[left] + room)
        drift = fmean(x[node] - wanted[node] for node in order)
        x.update({node: x[node] - drift for node in order})
    return {node: (x[node], -at) for at, layer in layers.items() for node in layer}
