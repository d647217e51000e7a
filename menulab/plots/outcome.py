"""One realization, stage by stage."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from bounds.rational import size_text
from bounds.runtime.errors import InputError, look_up
from menulab.certification import Certification
from menulab.plots.bipartite import Columns, Pen
from menulab.plots.style import BLUE, GREEN, INK, ORANGE, VERMILION, axes_for
from witness.stages import StagedEdge, stage_edges

MOST_ARRIVALS, MOST_RESOURCES = 8, 12
FAINT, CRUCIAL, REMOVED = Pen("#DDDDDD", 0.8), Pen(BLUE, 1.5), Pen(VERMILION, 1.3, ":")

Mark = tuple[Pen, str] | None


def _scored(edge: StagedEdge) -> Mark:
    if edge.passes:
        return CRUCIAL, "g ≥ Θ"
    return (REMOVED, "g < Θ") if edge.crucial and not edge.cut else None


def _capped(edge: StagedEdge) -> Mark:
    if edge.cut:
        return REMOVED, "cut off"
    return (CRUCIAL, "kept") if edge.crucial else None


def _in_y(edge: StagedEdge) -> Mark:
    if not edge.in_witness:
        return (Pen(ORANGE, 1 + 2.5 * edge.y, "--"), "Ŷ") if edge.y else None
    return (Pen(BLUE, 3), "M_C ∩ H") if edge.in_menu else (REMOVED, "missed")


class _Stage(NamedTuple):
    title: str
    mark: Callable[[StagedEdge], Mark]
    # What one edge adds to the size in the title.
    size: Callable[[StagedEdge], float]


STAGES = {
    "graph": _Stage("1. The graph G", lambda e: (Pen(INK, 1), "realized"), lambda e: 1),
    "crucial": _Stage("2. The crucial graph", lambda e: (CRUCIAL, "z ≥ τ") if e.crucial else None, lambda e: e.crucial),
    "cap": _Stage("3. The cap D = {cap}", _capped, lambda e: e.crucial and not e.cut),
    "scores": _Stage("4. Scores g, thresholds Θ", _scored, lambda e: e.passes),
    "witness": _Stage(
        "5. The witness M_C", lambda e: (Pen(BLUE, 3), "matched") if e.in_witness else None, lambda e: e.in_witness
    ),
    "menus": _Stage(
        "6. The menus H, k = {k}", lambda e: (Pen(GREEN, 1.8), "in a menu") if e.in_menu else None, lambda e: e.in_menu
    ),
    "certificate": _Stage("7. The certificate Y", _in_y, lambda e: e.y),
}


def stage(result: Certification, name: str, ax: Axes | None = None, *, seed: int = 0) -> Axes:
    """One stage of the realization that `seed` draws: graph, crucial, cap, scores, witness, menus or certificate."""
    chosen = look_up("stage", name, STAGES)
    return draw_stages(result, stage_edges(result.plan, result.menus, seed), [chosen], [axes_for(ax, 3.6, 3.6)])[0]


def stages(result: Certification, axes: Sequence[Axes] | None = None, *, seed: int = 0) -> list[Axes]:
    """All seven stages of one realization, each on its own axes."""
    edges = stage_edges(result.plan, result.menus, seed)
    if axes is None:
        from matplotlib import pyplot

        *axes, spare = pyplot.subplots(
            2, 4, figsize=(13, 6.6), layout="constrained", gridspec_kw={"wspace": 0.08, "hspace": 0.06}
        )[1].flat
        spare.set_axis_off()
        score_margins(edges, spare)
    if len(axes) != len(STAGES):
        raise InputError(f"axes: there are {len(axes)}; give {len(STAGES)}, one for each stage")
    return draw_stages(result, edges, STAGES.values(), axes)


def draw_stages(
    result: Certification, edges: list[StagedEdge], chosen: Iterable[_Stage], axes: Sequence[Axes]
) -> list[Axes]:
    piece = _piece(edges)
    return [_draw(result, edges, *piece, each, ax) for each, ax in zip(chosen, axes, strict=True)]


def score_margins(edges: Sequence[StagedEdge], ax: Axes) -> Axes:
    """The numbers behind the fourth stage: each edge's score against its threshold."""
    scored = [edge for edge in edges if edge.score is not None]
    if not scored:
        return ax
    ax.set_axis_on()
    axes_for(ax).set(xlabel="threshold Θ", ylabel="score g")
    ax.set_title("Stage 4, edge by edge", fontsize=10)
    for passes, marker, colour in ((True, "o", BLUE), (False, "x", VERMILION)):
        shown = [(edge.threshold, edge.score) for edge in scored if edge.passes == passes]
        if shown:
            ax.plot(*zip(*shown, strict=True), marker, color=colour, markersize=4, label="g ≥ Θ" if passes else "g < Θ")
    ends = [min(edge.threshold for edge in scored), max(edge.threshold for edge in scored)]
    ax.plot(ends, ends, color=INK, lw=0.8, label="g = Θ")
    # Most scores settle near the thresholds, which are far below 1.
    if max(abs(edge.score or 0) for edge in scored) > 10 * ends[1]:
        ax.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(ends[0])), linscale=0.5)
    ax.locator_params(axis="x", nbins=3)
    ax.tick_params(labelsize=8)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3, frameon=False, fontsize=8, columnspacing=0.8)
    return ax


def _draw(
    result: Certification, edges: list[StagedEdge], positions: list[int], resources: list[int], chosen: _Stage, ax: Axes
) -> Axes:
    state_of = {edge.position: edge.state for edge in edges}
    instance = result.instance
    names = [instance.endpoints[state_of[position]] for position in positions]
    if len(instance.arrivals) == 1:
        names = [instance.states[state_of[position]][1].name for position in positions]
    columns = Columns(ax, names, [instance.resources[each] for each in resources], longest_name=14)
    shown = [edge for edge in edges if edge.position in positions and edge.resource in resources]
    for edge in shown:
        columns.edge(positions.index(edge.position), resources.index(edge.resource), *(chosen.mark(edge) or (FAINT,)))
    columns.legend()
    title = chosen.title.format(cap=size_text(result.witness.capping.cap), k=size_text(result.menus.k))
    size: float = sum(map(chosen.size, edges))
    total = f"|Y| = {size:.2f}" if chosen is STAGES["certificate"] else f"{size:,} edge{'s' * (size != 1)}"
    ax.set_title(f"{title}\n{total}{' in all; a part is drawn' * (len(shown) < len(edges))}", fontsize=10)
    return ax


def _piece(edges: list[StagedEdge]) -> tuple[list[int], list[int]]:
    """Arrivals that compete with one another, and the resources that matter most to them: all of a small graph."""
    positions: list[int] = []
    wanted: Counter[int] = Counter()
    for _ in range(MOST_ARRIVALS):
        contest: Counter[int] = Counter()
        for edge in edges:
            if edge.position not in positions:
                is_rival = edge.in_menu and edge.resource in wanted
                contest[edge.position] += is_rival + (5 * edge.in_witness if len(positions) < 3 else 0)
        if not contest:
            break
        positions.append(contest.most_common(1)[0][0])
        for edge in edges:
            if edge.position == positions[-1]:
                wanted[edge.resource] += 1 + 10 * edge.in_menu + 100 * (edge.y > 0) + 1000 * edge.in_witness
    return sorted(positions), sorted(resource for resource, _ in wanted.most_common(MOST_RESOURCES))
