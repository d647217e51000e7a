"""A workbench for local menus in stochastic matching: the one import that a notebook needs."""

from typing import TYPE_CHECKING

from bounds.runtime.lazy import lazy_names
from menulab import plots
from menulab.notebook import register_displays

if TYPE_CHECKING:
    from arrivals import Instance, from_dict, from_networkx, from_sparse, load, save
    from bounds import InputError
    from menulab.auditing import audit
    from menulab.certification import Certification, certify
    from menulab.locality import profile_matching, profile_mis, profile_rule
    from menulab.losses import loss, menus
    from menulab.optimising import optimal, search
    from menulab.proof_numbers import constants, hub, ladder
    from menulab.reproduction import reproduce
    from menulab.sweeps import sweep
    from menulab.witnessing import WitnessReport, find_witness
    from verify import check

__all__ = [
    "Certification",
    "InputError",
    "Instance",
    "WitnessReport",
    "audit",
    "certify",
    "check",
    "constants",
    "find_witness",
    "from_dict",
    "from_networkx",
    "from_sparse",
    "hub",
    "ladder",
    "load",
    "loss",
    "menus",
    "optimal",
    "plots",
    "profile_matching",
    "profile_mis",
    "profile_rule",
    "reproduce",
    "save",
    "search",
    "sweep",
]

__getattr__ = lazy_names(
    __name__,
    {
        "arrivals": "Instance from_dict from_networkx from_sparse load save",
        "bounds": "InputError",
        "menulab.auditing": "audit",
        "menulab.certification": "Certification certify",
        "menulab.locality": "profile_matching profile_mis profile_rule",
        "menulab.losses": "loss menus",
        "menulab.optimising": "optimal search",
        "menulab.proof_numbers": "constants hub ladder",
        "menulab.reproduction": "reproduce",
        "menulab.sweeps": "sweep",
        "menulab.witnessing": "WitnessReport find_witness",
        "verify": "check",
    },
)

register_displays()


def __dir__() -> list[str]:
    return list(__all__)
