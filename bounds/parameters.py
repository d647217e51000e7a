"""The proof's parameters and their domains."""

import math
from dataclasses import dataclass
from fractions import Fraction

from bounds.exponential import ceil_times_e
from bounds.rational import Number, read_number, short_text
from bounds.runtime.errors import InputError

QUARTER = Fraction(1, 4)
# Ties between scores are broken at about η²/144, which must stay well above the rounding of a float.
SMALLEST_ETA = Fraction(1, 10**5)
# The paper's own choice in the proof of thm:prelim-matching.
C_LCA = 2
# The least that eq:new-b-small admits.
C_LIGHT = 6


def read_eta(eta: Number) -> Fraction:
    value = read_number(eta, "eta")
    if not SMALLEST_ETA <= value <= QUARTER:
        raise InputError(f"eta: {short_text(value)} is out of range; choose η from 0.00001 to 1/4")
    return value


def read_tau(tau: Number) -> Fraction:
    value = read_number(tau, "tau")
    if not 0 < value <= QUARTER:
        raise InputError(f"tau: {short_text(value)} is out of range; choose τ above 0 and at most 1/4")
    return value


def read_tau_light(tau_light: Number, tau: Fraction) -> Fraction:
    value = read_number(tau_light, "tau-light")
    if not 0 < value < tau:
        raise InputError(
            f"tau-light: {short_text(value)} is out of range; choose τ⁻ above 0 and below τ = {short_text(tau)}"
        )
    return value


def degree_cap(eta: Number, tau: Number) -> int:
    """Λ_η(τ) = ⌈2e/τ⌉ + ⌈log₂(1/η)⌉, the degree at which lem:capping cuts a resource off."""
    return ceil_times_e(2 / read_tau(tau)) + (math.ceil(1 / read_eta(eta)) - 1).bit_length()


@dataclass(frozen=True)
class WitnessConstants:
    """What the proof of lem:witness derives from η."""

    eta: Fraction

    @property
    def accuracy(self) -> Fraction:
        """α, the accuracy asked of the weighted matcher."""
        return self.eta / (4 * (1 + C_LCA))

    @property
    def least_score(self) -> Fraction:
        """γ: the thresholds Θ are uniform on [γ, 2γ]."""
        return C_LCA * self.accuracy

    @property
    def overuse(self) -> Fraction:
        """δ, the relative overload at which a price reaches 1."""
        return self.eta**2

    @property
    def perturbation(self) -> Fraction:
        """ϖ, the width of the matcher's perturbation."""
        return self.accuracy / 2
