"""Numbers and formulas: how well a number is known, verdicts, the proof's constants and ladder, and hub bounds."""

from typing import TYPE_CHECKING

from bounds.parameters import degree_cap
from bounds.quantity import Enclosed, Exact, Quantity, Sampled
from bounds.runtime.errors import InputError, InputWarning, TooLargeError
from bounds.runtime.lazy import lazy_names
from bounds.runtime.progress import Progress
from bounds.verdict import Finding, UndecidedError, Verdict

if TYPE_CHECKING:
    from bounds.blame import contributions
    from bounds.constants import derive_constants, parameters_at
    from bounds.definitions import total_loss
    from bounds.enclosure import Enclosure, enclose
    from bounds.formula import Formula
    from bounds.hubs import hub_instance, needy_instance, needy_lower, rare_instance, stated_upper
    from bounds.huge import Huge
    from bounds.inversion import guarantee_at
    from bounds.ladder import build_ladder
    from bounds.pigeonhole import find_band
    from bounds.recursion import WhatIf, k_for_gamma
    from bounds.symbolic import hub_limits
    from bounds.worst_case import share_bound, size_bound

__all__ = [
    "Enclosed",
    "Enclosure",
    "Exact",
    "Finding",
    "Formula",
    "Huge",
    "InputError",
    "InputWarning",
    "Progress",
    "Quantity",
    "Sampled",
    "TooLargeError",
    "UndecidedError",
    "Verdict",
    "WhatIf",
    "build_ladder",
    "contributions",
    "degree_cap",
    "derive_constants",
    "enclose",
    "find_band",
    "guarantee_at",
    "hub_instance",
    "hub_limits",
    "k_for_gamma",
    "needy_instance",
    "needy_lower",
    "parameters_at",
    "rare_instance",
    "share_bound",
    "size_bound",
    "stated_upper",
    "total_loss",
]

__getattr__ = lazy_names(
    __name__,
    {
        "bounds.blame": "contributions",
        "bounds.constants": "derive_constants parameters_at",
        "bounds.definitions": "total_loss",
        "bounds.recursion": "WhatIf k_for_gamma",
        "bounds.enclosure": "Enclosure enclose",
        "bounds.formula": "Formula",
        "bounds.hubs": "hub_instance needy_instance needy_lower rare_instance stated_upper",
        "bounds.huge": "Huge",
        "bounds.inversion": "guarantee_at",
        "bounds.ladder": "build_ladder",
        "bounds.pigeonhole": "find_band",
        "bounds.symbolic": "hub_limits",
        "bounds.worst_case": "share_bound size_bound",
    },
)


def __dir__() -> list[str]:
    return list(__all__)
