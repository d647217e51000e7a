"""What is known about a statement."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class UndecidedError(ArithmeticError):
    """Two enclosures overlap, so a comparison of them is neither proved nor refuted."""


class Verdict(StrEnum):
    """What is known about a statement. It is true only if it `holds`, so `assert verdict` checks it.

    Examples
    --------
    >>> [verdict.value for verdict in Verdict if verdict]
    ['proved', 'supported']
    """

    PROVED = "proved"
    SUPPORTED = "supported"
    REFUTED = "refuted"
    UNDECIDED = "undecided"

    @property
    def holds(self) -> bool:
        """Proved, or supported by samples."""
        return self in (Verdict.PROVED, Verdict.SUPPORTED)

    def __bool__(self) -> bool:
        return self.holds

    @classmethod
    def exactly(cls, truth: bool) -> "Verdict":
        return cls.PROVED if truth else cls.REFUTED

    @classmethod
    def of_comparison(cls, compare: Callable[[], bool]) -> "Verdict":
        """The verdict on a comparison of enclosures, which may overlap."""
        try:
            return cls.exactly(compare())
        except UndecidedError:
            return cls.UNDECIDED

    @classmethod
    def from_samples(cls, *, surely_true: bool, surely_false: bool) -> "Verdict":
        if surely_false:
            return cls.REFUTED
        return cls.SUPPORTED if surely_true else cls.UNDECIDED


@dataclass(frozen=True)
class Finding:
    """A statement under the paper's label, the verdict on it, and the numbers behind that verdict.

    It is true only if its verdict holds, so `assert finding` checks it.
    """

    id: str
    statement: str
    verdict: Verdict
    evidence: str

    def __bool__(self) -> bool:
        return self.verdict.holds

    def to_json(self) -> dict[str, object]:
        return {"id": self.id, "verdict": self.verdict.value, "statement": self.statement, "evidence": self.evidence}
