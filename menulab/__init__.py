"""A workbench for local menus in stochastic matching: the one import that a notebook needs."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from arrivals import Instance, from_dict, from_networkx, from_sparse, load, save
    from bounds import InputError
    from menulab.certification import Certification, certify
    from menulab.witnessing import WitnessReport, find_witness
    from verify import check

__all__ = [
    "Certification",
    "InputError",
    "Instance",
    "WitnessReport",
    "certify",
    "check",
    "find_witness",
    "from_dict",
    "from_networkx",
    "from_sparse",
    "load",
    "save",
]

# Names are imported on first use, so that `menulab --help` does not wait for Numba.
_HOMES = ("bounds", "arrivals", "verify", "menulab.certification", "menulab.witnessing")


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'menulab' has no attribute {name!r}")
    return next(getattr(home, name) for home in map(importlib.import_module, _HOMES) if hasattr(home, name))


def __dir__() -> list[str]:
    return list(__all__)
