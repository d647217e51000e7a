"""A workbench for local menus in stochastic matching: the one import that a notebook needs."""

from typing import TYPE_CHECKING

from menulab import own_packages as _own_packages  # noqa: F401

# isort: split
from bounds.runtime.lazy import lazy_names
from menulab import plots
from menulab.notebook import register_displays

if TYPE_CHECKING:
    from arrivals import Instance, from_dict, from_networkx, from_sparse, load, save
    from arrivals.logs.policy import Policy
    from arrivals.logs.policy_json import load_policy
    from bounds import InputError
    from menulab.auditing import audit
    from menulab.backtesting import backtest
    from menulab.bounding import bound
    from menulab.certification import Certification, certify, check
    from menulab.fitting import fit
    from menulab.locality import profile_matching, profile_mis, profile_rule
    from menulab.losses import loss, menus
    from menulab.narration import Narration, narrate
    from menulab.optimising import optimal, search
    from menulab.proof_numbers import constants, hub, ladder
    from menulab.reproduction import reproduce
    from menulab.sweeps import sweep
    from menulab.witnessing import WitnessReport, find_witness
    from menulab_base.reading.options import DataFile

__all__ = [
    "Certification",
    "DataFile",
    "InputError",
    "Instance",
    "Narration",
    "Policy",
    "WitnessReport",
    "audit",
    "backtest",
    "bound",
    "certify",
    "check",
    "constants",
    "find_witness",
    "fit",
    "from_dict",
    "from_networkx",
    "from_sparse",
    "hub",
    "ladder",
    "load",
    "load_policy",
    "loss",
    "menus",
    "narrate",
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
        "arrivals.logs.policy": "Policy",
        "arrivals.logs.policy_json": "load_policy",
        "bounds": "InputError",
        "menulab.auditing": "audit",
        "menulab.backtesting": "backtest",
        "menulab.bounding": "bound",
        "menulab.certification": "Certification certify check",
        "menulab.fitting": "fit",
        "menulab.locality": "profile_matching profile_mis profile_rule",
        "menulab.losses": "loss menus",
        "menulab.narration": "Narration narrate",
        "menulab.optimising": "optimal search",
        "menulab.proof_numbers": "constants hub ladder",
        "menulab.reproduction": "reproduce",
        "menulab.sweeps": "sweep",
        "menulab.witnessing": "WitnessReport find_witness",
        "menulab_base.reading.options": "DataFile",
    },
)

register_displays()


def __dir__() -> list[str]:
    return list(__all__)
