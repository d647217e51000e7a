"""The model: instances, their files, benchmarks and menu rules."""

from typing import TYPE_CHECKING

from menulab_base.former_paths import keep_former_paths
from menulab_base.lazy import lazy_names

if TYPE_CHECKING:
    from arrivals.benchmarking.benchmarks import Benchmark
    from arrivals.benchmarking.marginals import Marginals, benchmark_marginals
    from arrivals.files.instance_json import save
    from arrivals.menus.menu_rules import MenuRule, Menus, Request, build_menus
    from arrivals.model.builders import from_dict, from_networkx, from_sparse
    from arrivals.model.instance import Arrival, Instance, State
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

_public_name = lazy_names(
    __name__,
    {
        "arrivals.benchmarking.benchmarks": "Benchmark",
        "arrivals.model.builders": "from_dict from_networkx from_sparse",
        "arrivals.files.instance_json": "save",
        "arrivals.model.instance": "Arrival Instance State",
        "arrivals.benchmarking.marginals": "Marginals benchmark_marginals",
        "arrivals.menus.menu_rules": "MenuRule Menus Request build_menus",
        "arrivals.sources": "load",
    },
)
__getattr__ = keep_former_paths(__name__, _public_name)


def __dir__() -> list[str]:
    return list(__all__)
