"""Bound a quadratic form for all coefficient vectors at once."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bounds.enclosure import between
from verify.ledger.methods.comparisons import Comparison, at_most

Matrix = Sequence[Sequence[Fraction]]


def form_at_most(matrix: Matrix, bound: Fraction, place: str, weights: Sequence[Fraction] | None = None) -> Comparison:
    """aᵀ M a ≤ bound · Σ weight_u a_u², for a symmetric M.

    The largest ratio is enclosed in rationals: from above by the row sums (Gershgorin), and from below by one vector.
    """
    weights = weights or [Fraction(1)] * len(matrix)
    upper = max(sum(map(abs, row), Fraction(0)) / weight for row, weight in zip(matrix, weights, strict=True))
    if not upper:
        return at_most(0, bound, place, met=False)
    scale = np.array(weights, float) ** -0.5
    direction = scale * np.linalg.eigh(scale[:, None] * np.array(matrix, float) * scale)[1][:, -1]
    vector = [round(each) for each in 12 * direction / direction[np.abs(direction).argmax()]]
    form = sum(
        a * b * entry for a, row in zip(vector, matrix, strict=True) for b, entry in zip(vector, row, strict=True)
    )
    lower = Fraction(form) / sum((weight * a * a for weight, a in zip(weights, vector, strict=True)), Fraction(0))
    if lower > bound:
        return at_most(lower, bound, f"{place}, coefficients {tuple(vector)}")
    return at_most(between(lower, upper) if upper != bound else upper, bound, place)
