"""The crucial, intermediate and light state-edges (eq:taubands)."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from arrivals.benchmarking.marginals import Marginals
from bounds.numbers.rational import Number
from bounds.paper.parameters import read_tau, read_tau_light
from menulab_base.jit import Flags


@dataclass(frozen=True, eq=False)
class Bands:
    """Flags over `Instance.state_edges`: crucial where z ≥ τ, and light where z ≤ τ⁻."""

    marginals: Marginals
    tau: Fraction
    tau_light: Fraction
    crucial: Flags = field(repr=False)
    light: Flags = field(repr=False)

    @property
    def intermediate(self) -> Flags:
        return ~(self.crucial | self.light)


def split_bands(marginals: Marginals, tau: Number, tau_light: Number | None = None) -> Bands:
    """Split the state-edges. By default τ⁻ is so close under τ that the intermediate band is empty."""
    tau = read_tau(tau)
    crucial = np.array([z >= tau for z in marginals.z], bool)
    if tau_light is None:
        largest = max((z for z in marginals.z if z < tau), default=Fraction(0))
        gap = tau / 10
        while tau - gap < largest:
            gap /= 10
        return Bands(marginals, tau, tau - gap, crucial, ~crucial)
    tau_light = read_tau_light(tau_light, tau)
    return Bands(marginals, tau, tau_light, crucial, np.array([z <= tau_light for z in marginals.z], bool))


def exact_mass(marginals: Marginals, edges: Flags) -> Fraction:
    """x(F), for a flagged set F of state-edges."""
    return sum((marginals.x[edge] for edge in np.flatnonzero(edges)), Fraction(0))
