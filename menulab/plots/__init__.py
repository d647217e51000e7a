"""Pictures. Each function takes a result and, optionally, Matplotlib axes, and returns the axes."""

from typing import TYPE_CHECKING

from bounds.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from menulab.plots.instance import bands
    from menulab.plots.outcome import stage, stages
    from menulab.plots.proof import loads, trace, waterfall

__all__ = ["bands", "loads", "stage", "stages", "trace", "waterfall"]

__getattr__ = lazy_names(
    __name__,
    {
        "menulab.plots.instance": "bands",
        "menulab.plots.outcome": "stage stages",
        "menulab.plots.proof": "loads trace waterfall",
    },
)


def __dir__() -> list[str]:
    return list(__all__)
