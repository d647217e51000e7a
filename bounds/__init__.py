"""Numbers and formulas: how well a number is known, verdicts, and the proof's parameters."""

from bounds.parameters import degree_cap
from bounds.quantity import Enclosed, Exact, Quantity, Sampled
from bounds.runtime.errors import InputError, InputWarning, TooLargeError
from bounds.runtime.progress import Progress
from bounds.verdict import Finding, Verdict

__all__ = [
    "Enclosed",
    "Exact",
    "Finding",
    "InputError",
    "InputWarning",
    "Progress",
    "Quantity",
    "Sampled",
    "TooLargeError",
    "Verdict",
    "degree_cap",
]
