"""The penalty, prices and scores of lem:witness, over `Instance.endpoints`."""

import numpy as np

from menulab_base.jit import Floats
from witness.construction.capping import Capping, graph_of, usable_edges


def relative(capping: Capping, by_endpoint: Floats) -> Floats:
    """Divide by q, with 0 where q is 0."""
    return np.divide(by_endpoint, capping.loads, out=np.zeros(len(by_endpoint)), where=capping.loads > 0)


def prices_at(capping: Capping, loads: Floats) -> Floats:
    """s(y), the slope of the Huber penalty (eq:endpointprice): 0 up to y = q, and 1 from y = (1 + η²) q."""
    return np.clip(relative(capping, loads - capping.loads) / float(capping.eta**2), 0, 1)


def objective(capping: Capping, loads: Floats) -> float:
    """Φ(y): the matching's size less the Huber penalty P(y)."""
    delta, overuse, slope = float(capping.eta**2), relative(capping, loads - capping.loads), prices_at(capping, loads)
    return float(loads.sum() / 2 - capping.loads @ (slope * overuse - delta * slope**2 / 2))


def scores_at(capping: Capping, prices: Floats) -> Floats:
    """g = 1 − s_u − s_v for each state-edge. One that is not crucial, or has an endpoint with q = 0, scores −1."""
    layout = graph_of(capping).layout
    scores = 1 - prices[layout.edge_state] - prices[layout.states :][layout.edge_resource]
    return np.where(usable_edges(capping), scores, -1.0)
