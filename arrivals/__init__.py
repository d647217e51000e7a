"""The model: instances, their files, benchmarks and menu rules."""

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
