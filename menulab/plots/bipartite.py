"""A small bipartite graph in two columns."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from menulab.plots.style import INK, plain


class Pen(NamedTuple):
    """Kinds of edge differ in width or dashes too, so that colour is never the only sign."""

    colour: str
    width: float
    dashes: str = "-"


class Columns:
    def __init__(self, ax: Axes, left: Sequence[str], right: Sequence[str], longest_name: int = 20) -> None:
        self.ax, self._pens = ax, dict[str, Pen]()
        self._left, self._right = ([(row + 0.5) / len(side) for row in range(len(side))] for side in (left, right))
        ax.set(xlim=(-0.04, 1.04), ylim=(1, 0), xticks=[])
        ax.spines[:].set_visible(False)
        other = ax.secondary_yaxis("right")
        other.spines[:].set_visible(False)
        for x, axis, heights, names in ((0, ax, self._left, left), (1, other, self._right, right)):
            axis.set_yticks(heights, [plain(name, longest_name) for name in names], fontsize=8)
            axis.tick_params(length=0)
            ax.plot([x] * len(heights), heights, "os"[x], color=INK, markersize=5, zorder=4)

    def edge(self, left: int, right: int, pen: Pen, meaning: str | None = None) -> None:
        heights = [self._left[left], self._right[right]]
        self.ax.plot([0, 1], heights, color=pen.colour, lw=pen.width, ls=pen.dashes, zorder=3 if meaning else 1)
        if meaning:
            self._pens.setdefault(meaning, pen)

    def legend(self) -> None:
        handles = [Line2D([], [], color=pen.colour, lw=pen.width, ls=pen.dashes) for pen in self._pens.values()]
        if handles:
            self.ax.legend(
                handles,
                list(self._pens),
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=3,
                frameon=False,
                fontsize=8,
                columnspacing=1,
            )
