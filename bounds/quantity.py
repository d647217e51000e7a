"""A number together with how well it is known."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from bounds.rational import fraction_text


@dataclass(frozen=True)
class Exact:
    """Known by enumeration or a closed form."""

    exact: Fraction
    kind: ClassVar[str] = "exact"

    @property
    def value(self) -> float:
        return float(self.exact)

    def to_json(self) -> dict[str, object]:
        return {"kind": self.kind, "value": self.value, "exact": fraction_text(self.exact)}

    def __str__(self) -> str:
        text = fraction_text(self.exact)
        if self.exact.denominator == 1:
            return text
        return f"{self.value:.4f} ({text})" if len(text) <= 13 else f"{self.value:.4f}"


@dataclass(frozen=True)
class Enclosed:
    """Proved to lie between two bounds."""

    low: float
    high: float
    kind: ClassVar[str] = "enclosed"

    @classmethod
    def between(cls, low: Fraction, high: Fraction) -> "Enclosed":
        """Round two rational bounds outward."""
        below, above = float(low), float(high)
        return cls(
            below if below <= low else math.nextafter(below, -math.inf),
            above if above >= high else math.nextafter(above, math.inf),
        )

    @property
    def value(self) -> float:
        return (self.low + self.high) / 2

    def to_json(self) -> dict[str, object]:
        return {"kind": self.kind, "value": self.value, "low": self.low, "high": self.high}

    def __str__(self) -> str:
        low, high = math.floor(Fraction(self.low) * 10**6), math.ceil(Fraction(self.high) * 10**6)
        return f"[{low / 10**6:.6f}, {high / 10**6:.6f}]"


@dataclass(frozen=True)
class Sampled:
    """A mean over samples, with its standard error."""

    value: float
    se: float
    samples: int
    kind: ClassVar[str] = "sampled"

    def to_json(self) -> dict[str, object]:
        return {"kind": self.kind, "value": self.value, "se": self.se, "samples": self.samples}

    def __str__(self) -> str:
        digits = 5 if 1e-9 < self.se < 1e-4 else 4
        return f"{round(self.value, digits) + 0.0:.{digits}f} ± {self.se:.{digits}f}"


Quantity = Exact | Enclosed | Sampled
