"""Import paths of earlier releases, such as `witness.bands`, lead to the same modules in their present folders."""

import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each folder, with the modules in it that were released directly under its package.
_FOLDERS = {
    "arrivals.model": "builders instance layout",
    "arrivals.built_in": "families hub_bounds hub_families random_families",
    "arrivals.drawing": "profiles sampling",
    "arrivals.matchers": "bit_matching bitsets matching",
    "arrivals.benchmarking": "benchmarks marginals uniform_benchmark",
    "arrivals.menus": "menu_laws menu_rules menu_sampling menu_tables",
    "arrivals.measuring": "enough exact_loss loss outcomes sizes",
    "bounds.numbers": "enclosure exponential huge quantity rational verdict",
    "bounds.formulas": "formula symbolic",
    "bounds.paper": "blame constant_table constants definitions inversion ladder parameters pigeonhole",
    "bounds.hub_losses": "hubs hubs_counting hubs_report laws",
    "lca.graphs": "edge_list families graph optimum sources",
    "lca.probing": "exhaustive marks oracle",
    "lca.rules": "greedy matching_reads mis parameters partner reads replay stages",
    "lca.profiling": "composition continuity matching_profile mis_profile own_rules profiles tally variance",
    "witness.construction": "account bands capping completion fitting realization stages thresholds",
    "witness.fixed_point": "crucial descent iteration prices response",
    "witness.matchers": "assignment local_matcher matcher",
    "witness.evidence": "claims free_status hypotheses locality transfer",
    "menulab.functions": (
        "auditing certification locality losses optimising proof_numbers reproduction sweeps witnessing"
    ),
    "menulab.grids": "cell_store loss_settings sweep_runners sweep_spec",
    "menulab.paper": "comparison paper_runs published",
    "menulab.console": "progress_bar terminal",
    "menulab.display": "report spreadsheet",
}
_PLUMBING = "atomic errors jit lazy progress streams threads"
PRESENT_PATHS = {
    **{
        f"{folder.partition('.')[0]}.{name}": f"{folder}.{name}"
        for folder, names in _FOLDERS.items()
        for name in names.split()
    },
    "bounds.runtime": "menulab_base",
    **{f"bounds.runtime.{name}": f"menulab_base.{name}" for name in _PLUMBING.split()},
}


class _Redirect(Loader):
    """An import finder and loader for one package."""

    def __init__(self, package: str) -> None:
        self.prefix = f"{package}."

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(self.prefix) and name in PRESENT_PATHS:
            return ModuleSpec(name, self)
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        # The import system hands out whatever it then finds here, so both paths share one module and its classes.
        sys.modules[stand_in.__name__] = importlib.import_module(PRESENT_PATHS[stand_in.__name__])


def keep_former_paths(package: str, otherwise: Callable[[str], object] | None = None) -> Callable[[str], object]:
    """Redirect a package's former paths, and return a `__getattr__` that finds them too, before it asks `otherwise`."""
    sys.meta_path.insert(0, _Redirect(package))

    def find(name: str) -> object:
        if f"{package}.{name}" in PRESENT_PATHS:
            return importlib.import_module(f"{package}.{name}")
        if otherwise is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return otherwise(name)

    return find
