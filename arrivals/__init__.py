"""The model: instances, their files, benchmarks and menu rules."""

from typing import TYPE_CHECKING

from bounds.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from arrivals.benchmarks import Benchmark
    from arrivals.builders import from_dict, from_networkx, from_sparse
    from arrivals.files.instance_json import save
    from arrivals.instance import Arrival, Instance, State
    from arrivals.marginals import Marginals, benchmark_marginals
    from arrivals.menu_rules import MenuRule, Menus, Request, build_menus
    from arrivals.sources import load

__all__ = [
    "Arrival",
    "Benchmark",
    "Instance",
    "Marginals",
    "MenuRule",
    "Menus",
    "Request",
    "State",
    "benchmark_marginals",
    "build_menus",
    "from_dict",
    "from_networkx",
    "from_sparse",
    "load",
    "save",
]

__getattr__ = lazy_names(
    __name__,
    {
        "arrivals.benchmarks": "Benchmark",
        "arrivals.builders": "from_dict from_networkx from_sparse",
        "arrivals.files.instance_json": "save",
        "arrivals.instance": "Arrival Instance State",
        "arrivals.marginals": "Marginals benchmark_marginals",
        "arrivals.menu_rules": "MenuRule Menus Request build_menus",
        "arrivals.sources": "load",
    },
)


def __dir__() -> list[str]:
    return list(__all__)
