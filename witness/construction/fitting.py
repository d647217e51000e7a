"""Residual fitting (lem:residual-fitting)."""

from dataclasses import dataclass, field

import numpy as np

from arrivals.model.instance import layout_of
from menulab_base.jit import Flags, Floats
from witness.fixed_point.crucial import Witness


@dataclass(frozen=True, eq=False)
class FittedPlan:
    """The light plan that fits beside a witness: z⁰ for each of `Instance.state_edges`, and the edges deleted."""

    witness: Witness
    z: Floats = field(repr=False)
    deleted: Flags = field(repr=False)


def fit_residual(witness: Witness) -> FittedPlan:
    """Delete the light edges at endpoints that are free less than η of the time, and divide the rest by 1 + η."""
    bands, eta = witness.capping.bands, float(witness.capping.eta)
    usable = layout_of(bands.marginals.instance).at_both_ends(witness.availability >= eta)
    z = np.where(bands.light & usable, np.array(bands.marginals.z, float), 0) / (1 + eta)
    return FittedPlan(witness, z, bands.light & ~usable)
