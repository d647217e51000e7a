"""What every search for y = R(y) shares, and Picard iteration, which does not find it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from arrivals.sampling import Design
from bounds.runtime.jit import Floats
from bounds.runtime.progress import Progress
from bounds.runtime.streams import Key, stream
from witness.capping import Capping
from witness.prices import prices_at, relative, scores_at
from witness.response import Responder

PICARD_STEPS = 40


@dataclass(frozen=True)
class TracePoint:
    """The state of a search, from the solver's own samples: for watching, not for judging."""

    samples: int
    perturbation: float
    residual: float
    worst_load: float
    value: float


def settled_loads(capping: Capping, candidate: Floats, response: Floats) -> Floats:
    """Every load up to q has the price 0, so there the candidate may be moved to the response for free."""
    return np.where(candidate > capping.loads, candidate, np.minimum(response, capping.loads))


def mean_response(responder: Responder, design: Design, prices: Floats, perturbation: float, key: Key) -> Floats:
    scores, total = scores_at(responder.capping, prices), np.zeros(len(prices))
    for block in range(design.blocks):
        batch = design.batch(key, block, 1)
        total += responder.steady_loads(responder.loads(responder.match(scores, batch, perturbation), batch), batch)[0]
    return total / design.blocks


class Iteration(ABC):
    """A search keeps the candidate loads y, and a trace."""

    def __init__(self, responder: Responder, key: Key) -> None:
        self.responder, self.capping, self.key = responder, responder.capping, key
        self.candidate = self.capping.loads.copy()
        self.trace: list[TracePoint] = []
        self.samples = 0

    @abstractmethod
    def advance(self, samples: int, progress: Progress) -> None:
        """Improve the candidate with about this many new samples."""

    def _record(self, perturbation: float, response: Floats) -> None:
        gap = response - settled_loads(self.capping, self.candidate, response)
        residual, worst = (float(relative(self.capping, each).max(initial=0)) for each in (abs(gap), response))
        self.trace.append(TracePoint(self.samples, perturbation, residual, worst, float(response.sum() / 2)))


class Picard(Iteration):
    """y ← R(y), from y = q."""

    def advance(self, samples: int, progress: Progress) -> None:
        design, perturbation = self.responder.design(max(2, samples // PICARD_STEPS), 1), self.responder.perturbation
        for step in range(1, PICARD_STEPS + 1):
            prices = prices_at(self.capping, self.candidate)
            response = mean_response(self.responder, design, prices, perturbation, stream(self.key, self.samples))
            self.samples += design.samples
            self._record(perturbation, response)
            self.candidate = response
            progress("Picard iteration", step, PICARD_STEPS)
