"""Numbers and formulas: how well a number is known, verdicts, the proof's constants and ladder, and hub bounds."""

from typing import TYPE_CHECKING

from bounds.numbers.quantity import Enclosed, Exact, Quantity, Sampled
from bounds.numbers.verdict import Finding, UndecidedError, Verdict
from bounds.paper.parameters import degree_cap
from menulab_base.errors import InputError, InputWarning, TooLargeError
from menulab_base.former_paths import keep_former_paths
from menulab_base.lazy import lazy_names
from menulab_base.progress import Progress

if TYPE_CHECKING:
    from bounds.formulas.formula import Formula
    from bounds.formulas.symbolic import hub_limits
    from bounds.hub_losses.hubs import hub_instance, needy_instance, needy_lower, rare_instance, stated_upper
    from bounds.numbers.enclosure import Enclosure, enclose
    from bounds.numbers.huge import Huge
    from bounds.paper.blame import contributions
    from bounds.paper.constants import derive_constants, parameters_at
    from bounds.paper.definitions import total_loss
    from bounds.paper.inversion import guarantee_at
    from bounds.paper.ladder import build_ladder
    from bounds.paper.pigeonhole import find_band
    from bounds.paper.recursion import WhatIf, k_for_gamma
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

_public_name = lazy_names(
    __name__,
    {
        "bounds.paper.blame": "contributions",
        "bounds.paper.constants": "derive_constants parameters_at",
        "bounds.paper.definitions": "total_loss",
        "bounds.paper.recursion": "WhatIf k_for_gamma",
        "bounds.numbers.enclosure": "Enclosure enclose",
        "bounds.formulas.formula": "Formula",
        "bounds.hub_losses.hubs": "hub_instance needy_instance needy_lower rare_instance stated_upper",
        "bounds.numbers.huge": "Huge",
        "bounds.paper.inversion": "guarantee_at",
        "bounds.paper.ladder": "build_ladder",
        "bounds.paper.pigeonhole": "find_band",
        "bounds.formulas.symbolic": "hub_limits",
        "bounds.worst_case": "share_bound size_bound",
    },
)
__getattr__ = keep_former_paths(__name__, _public_name)


def __dir__() -> list[str]:
    return list(__all__)
