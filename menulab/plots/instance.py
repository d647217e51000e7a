"""An instance, with its state-edges by band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from arrivals.instance import layout_of
from bounds.rational import short_text
from menulab.certification import Certification
from menulab.plots.bipartite import Columns, Pen
from menulab.plots.style import BLUE, ORANGE, VERMILION, axes_for
from menulab.witnessing import WitnessReport
from witness.bands import Bands

MOST_NAMED = 20
PENS = {"light": Pen(ORANGE, 1.3, "--"), "intermediate": Pen(VERMILION, 1.8, ":"), "crucial": Pen(BLUE, 2)}


def bands(result: Bands | Certification | WitnessReport, ax: Axes | None = None) -> Axes:
    """The state-edges by band: as a graph if the names fit, and otherwise as a matrix of states and resources."""
    split = result if isinstance(result, Bands) else result.witness.capping.bands
    instance, layout = split.marginals.instance, layout_of(split.marginals.instance)
    ax = axes_for(ax, 5.2, 4.2)
    ax.set_title(f"State-edges by band: τ = {short_text(split.tau)}, τ⁻ = {short_text(split.tau_light)}", fontsize=11)
    members = {band: np.flatnonzero(getattr(split, band)) for band in PENS}
    labels = {band: f"{band} ({len(edges):,})" for band, edges in members.items()}
    if max(layout.states, layout.resources) <= MOST_NAMED:
        columns = Columns(ax, instance.endpoints[: layout.states], instance.resources)
        for band, edges in members.items():
            for edge in edges:
                columns.edge(layout.edge_state[edge], layout.edge_resource[edge], PENS[band], labels[band])
        columns.legend()
        return ax
    size = float(np.clip(260 / max(layout.states, layout.resources), 0.9, 7))
    for (band, edges), marker in zip(members.items(), "o^s", strict=True):
        style = {"color": PENS[band].colour, "markersize": size, "markeredgewidth": 0, "rasterized": True}
        ax.plot(layout.edge_resource[edges] + 1, layout.edge_state[edges] + 1, marker, label=labels[band], **style)  # type: ignore[arg-type]
    ax.set(xlabel="resource, by its place in the instance", ylabel="state, by its place in the instance")
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.invert_yaxis()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False, fontsize=8, markerscale=6 / size)
    return ax
