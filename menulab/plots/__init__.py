"""Pictures. Each function takes a result and, optionally, Matplotlib axes, and returns the axes."""

from typing import TYPE_CHECKING

from bounds.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from menulab.plots.experiments import (
        growth_figure,
        hub_series,
        loss_curve,
        rate_figure,
        selectors,
        sweep_curves,
        table_agreement,
    )
    from menulab.plots.instance import bands
    from menulab.plots.local import in_profile, marginal_through_tie, out_profile, read_set
    from menulab.plots.numbers import constant_graph, ladder
    from menulab.plots.optimum import worst_found
    from menulab.plots.outcome import stage, stages
    from menulab.plots.proof import loads, trace, waterfall

__all__ = [
    "bands",
    "constant_graph",
    "growth_figure",
    "hub_series",
    "in_profile",
    "ladder",
    "loads",
    "loss_curve",
    "marginal_through_tie",
    "out_profile",
    "rate_figure",
    "read_set",
    "selectors",
    "stage",
    "stages",
    "sweep_curves",
    "table_agreement",
    "trace",
    "waterfall",
    "worst_found",
]

__getattr__ = lazy_names(
    __name__,
    {
        "menulab.plots.experiments": (
            "growth_figure hub_series loss_curve rate_figure selectors sweep_curves table_agreement"
        ),
        "menulab.plots.instance": "bands",
        "menulab.plots.local": "in_profile marginal_through_tie out_profile read_set",
        "menulab.plots.numbers": "constant_graph ladder",
        "menulab.plots.optimum": "worst_found",
        "menulab.plots.outcome": "stage stages",
        "menulab.plots.proof": "loads trace waterfall",
    },
)


def __dir__() -> list[str]:
    return list(__all__)
