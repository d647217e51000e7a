"""Rigorous comparisons of rationals with powers of e."""

import math
from collections.abc import Iterator
from fractions import Fraction

from mpmath import libmp


def _enclosures(exponent: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
    """Ever tighter bounds on e^exponent. The precision is an argument here, so mpmath's own is left alone."""
    bits = 64
    while True:
        low, high = (libmp.from_rational(exponent.numerator, exponent.denominator, bits, way) for way in "fc")
        low, high = libmp.mpi_exp((low, high), bits)
        yield Fraction(*map(int, libmp.to_rational(low))), Fraction(*map(int, libmp.to_rational(high)))
        bits *= 2


def exp_at_most(exponent: Fraction, bound: Fraction) -> bool:
    """Whether e^exponent ≤ bound, for exponent ≥ 0. The search ends because the power is irrational."""
    if exponent == 0:
        return bound >= 1
    if exponent > bound.numerator.bit_length():
        return False
    return next(high <= bound for low, high in _enclosures(exponent) if not low <= bound < high)


def ceil_times_e(factor: Fraction) -> int:
    """⌈factor · e⌉."""
    ceilings = ((math.ceil(factor * low), math.ceil(factor * high)) for low, high in _enclosures(Fraction(1)))
    return next(low for low, high in ceilings if low == high)
