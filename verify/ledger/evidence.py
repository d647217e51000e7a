"""What a check found."""

from dataclasses import dataclass
from enum import StrEnum

from bounds.quantity import Quantity
from bounds.verdict import Verdict


class Method(StrEnum):
    SYMBOLIC = "symbolic"
    INTERVAL = "interval"
    ENUMERATION = "enumeration"
    SAMPLING = "sampling"


@dataclass(frozen=True)
class Case:
    """One case of a claim: left ≤ right, or left = right if `equal`. The slack is negative in a counterexample."""

    where: str
    left: Quantity
    right: Quantity
    slack: Quantity
    equal: bool = False

    @property
    def looseness(self) -> float:
        """The slack as a share of the larger side. Equations, and 0 ≤ 0, say nothing of how tight a claim is."""
        size = max(abs(self.left.value), abs(self.right.value))
        return 3.0 + (not size) if self.equal or not size else self.slack.value / size

    def to_json(self) -> dict[str, object]:
        sides = {"left": self.left.to_json(), "right": self.right.to_json(), "slack": self.slack.to_json()}
        return {"where": self.where, "relation": "=" if self.equal else "≤", **sides}


@dataclass(frozen=True)
class Step:
    """One inequality in scalars, over its whole region. `boxes` counts those that branch and bound took."""

    inequality: str
    region: str
    verdict: Verdict
    method: Method
    boxes: int

    def to_json(self) -> dict[str, object]:
        return {
            "inequality": self.inequality,
            "region": self.region,
            "verdict": self.verdict.value,
            "method": self.method.value,
            "boxes": self.boxes,
        }


@dataclass(frozen=True)
class Evidence:
    """`met` of the `cases` met the claim's hypothesis. `tightest` is the counterexample if the claim is refuted.

    `reason` says why the verdict is undecided, or weaker than the check's own.
    """

    verdict: Verdict
    method: Method
    cases: int
    met: int
    tightest: Case | None
    steps: tuple[Step, ...] = ()
    reason: str = ""

    def to_json(self) -> dict[str, object]:
        return {
            "verdict": self.verdict.value,
            "method": self.method.value,
            "cases": self.cases,
            "met": self.met,
            "tightest": self.tightest and self.tightest.to_json(),
            "steps": [step.to_json() for step in self.steps],
            "reason": self.reason,
        }
