"""The crucial witness M_C (lem:witness): solve y = R(y), judge the result, and go on while that can help."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from arrivals.instance import layout_of
from bounds.quantity import Exact, Quantity, Sampled
from bounds.rational import Number, read_number, read_whole, short_text, size_text
from bounds.runtime.errors import InputError, look_up
from bounds.runtime.jit import Floats
from bounds.runtime.progress import Progress, prefixed, silent
from bounds.runtime.streams import stream
from bounds.verdict import Finding, Verdict
from witness.capping import Capping
from witness.claims import LOAD_CLAIM, RISK, VALUE_CLAIM, Judgement, judge
from witness.descent import PriceDescent
from witness.iteration import Iteration, Picard, TracePoint, settled_loads
from witness.matcher import Matcher, read_matcher
from witness.prices import prices_at, relative, scores_at
from witness.response import Responder

# The work allowed at effort 1, in the units of `Layout.sample_cost`.
BUDGET = 5e9
MAX_EFFORT = 500
FIRST_ROUND_SAMPLES = 300_000
FIRST_ROUND_COST = 4e8
FEWEST_SAMPLES = 512
MOST_ROUNDS = 5

SOLVERS: dict[str, type[Iteration]] = {"prices": PriceDescent, "picard": Picard}


@dataclass(frozen=True, eq=False)
class Witness:
    """The matching that answers `prices`, and how near a fixed point they are. Arrays follow `Instance.endpoints`.

    `candidate` is y and `loads` is R(y) on fresh samples. `residual` is the largest |R_u − y_u|/q_u. `converged` says
    that it is at most `tolerance` and that both claims hold; `status` says why the search ended.
    """

    capping: Capping
    matcher: Matcher = field(repr=False)
    prices: Floats = field(repr=False)
    candidate: Floats = field(repr=False)
    loads: Floats = field(repr=False)
    loads_se: Floats = field(repr=False)
    capped: Quantity
    value: Quantity
    worst_load: Quantity
    value_claim: Finding
    load_claim: Finding
    residual: float
    status: str
    trace: tuple[TracePoint, ...] = field(repr=False)

    @property
    def samples(self) -> int:
        """How many fresh samples it was judged on."""
        return self.value.samples if isinstance(self.value, Sampled) else 0

    @property
    def tolerance(self) -> float:
        return float(self.capping.eta**2) / 4

    @property
    def converged(self) -> bool:
        return self.residual <= self.tolerance and self.value_claim.verdict.holds and self.load_claim.verdict.holds

    @property
    def scores(self) -> Floats:
        """g for each of `Instance.state_edges`; −1 for one that the witness may not use."""
        return scores_at(self.capping, self.prices)

    @property
    def availability(self) -> Floats:
        """a_u, the sampled chance that an endpoint is left free."""
        capacity = layout_of(self.capping.bands.marginals.instance).capacity
        return np.clip(1 - self.loads / np.maximum(capacity, 1e-300), 0, 1)


def read_effort(effort: Number) -> float:
    value = read_number(effort, "effort")
    if not 0 < value <= MAX_EFFORT:
        raise InputError(f"effort: {short_text(value)} is out of range; choose above 0 and at most {MAX_EFFORT:,}")
    return float(value)


def samples_for_loads(eta: Fraction, effort: Number) -> tuple[int, float]:
    """The benchmark samples that fix a typical q, of 1/4, to a sixteenth of η² q, and the work they may take."""
    return math.ceil(3 * (16 / eta**2) ** 2), BUDGET * read_effort(effort) / 3


def solve_witness(
    capping: Capping,
    *,
    matcher: str | Matcher = "exact",
    solver: str = "prices",
    effort: Number = 1,
    seed: int = 0,
    progress: Progress = silent,
) -> Witness:
    """Look for the fixed point with the solver `prices` or `picard`. `effort` scales the most work that it may do."""
    responder, method = Responder(capping, read_matcher(matcher)), look_up("solver", solver, SOLVERS)
    budget, key = BUDGET * read_effort(effort), stream(read_whole(seed, "seed", least=0), "witness")
    if not capping.loads.any() and (capping.exact_loads is not None or not capping.bands.crucial.any()):
        return _empty(responder)

    iteration = method(responder, stream(key, "solver"))
    cost = 2 * responder.cost + responder.benchmark_cost
    samples = max(FEWEST_SAMPLES, min(FIRST_ROUND_SAMPLES, int(min(budget, max(FIRST_ROUND_COST, budget / 12)) / cost)))
    for round_number in range(1, MOST_ROUNDS + 1):
        report = progress if round_number == 1 else prefixed(progress, f"round {round_number}")
        iteration.advance(samples, report)
        prices, fresh = prices_at(capping, iteration.candidate), stream(key, "judge", round_number)
        judgement = judge(responder, prices, samples, RISK / MOST_ROUNDS, fresh, report)
        witness = _assemble(responder, iteration.candidate, judgement, tuple(iteration.trace))
        if witness.converged:
            return witness
        if solver == "picard":
            return replace(witness, status="Picard iteration did not settle; the solver `prices` is made for this")
        budget -= samples * cost
        needed, affordable = _samples_needed(witness, judgement), int(budget / cost)
        if affordable < max(samples, needed / 4):
            status = f"it would take about {size_text(needed)} samples, past the budget; raise the effort or η"
            return replace(witness, status=status)
        samples = min(needed, affordable)
    remedy = "try another seed" if capping.exact_loads else "estimate q from more marginal samples"
    return replace(witness, status=f"no fixed point within {MOST_ROUNDS} rounds; {remedy}, or raise η")


def _samples_needed(witness: Witness, judgement: Judgement) -> int:
    """Enough to bring every interval well inside the room η²(1 − s_u) that the fixed point leaves its endpoint."""
    room = float(witness.capping.eta**2) * np.clip(1 - witness.prices, float(witness.capping.eta) / 6, 0.5)
    least = 3.0 if judgement.samples < 10 * FIRST_ROUND_SAMPLES else 1.0
    growth = max(least, float(((judgement.uncertainty / (0.43 * room)) ** 2).max()))
    return int(float(f"{min(judgement.samples * growth, 1e300):.2g}"))


def _assemble(responder: Responder, candidate: Floats, judgement: Judgement, trace: tuple[TracePoint, ...]) -> Witness:
    capping = responder.capping
    candidate = settled_loads(capping, candidate, judgement.response)
    return Witness(
        capping=capping,
        matcher=responder.matcher,
        prices=prices_at(capping, candidate),
        candidate=candidate,
        loads=judgement.response,
        loads_se=judgement.response_se,
        capped=judgement.capped,
        value=judgement.value,
        worst_load=judgement.worst_load,
        value_claim=judgement.value_claim,
        load_claim=judgement.load_claim,
        residual=float(relative(capping, abs(judgement.response - candidate)).max()),
        status="both claims hold",
        trace=trace,
    )


def _empty(responder: Responder) -> Witness:
    zeros, nothing = np.zeros(responder.layout.endpoints), Exact(Fraction(0))
    cause = "no edge is crucial by the sampled z" if responder.capping.exact_loads is None else "Q = 0"
    why = f"{cause}, so the witness is empty"
    value_claim, load_claim = (Finding(*claim, Verdict.PROVED, why) for claim in (VALUE_CLAIM, LOAD_CLAIM))
    arrays, quantities = (zeros, zeros, zeros, zeros), (nothing, nothing, nothing)
    return Witness(responder.capping, responder.matcher, *arrays, *quantities, value_claim, load_claim, 0.0, why, ())
