"""The random matching M(y) that answers a set of prices, and the response map R."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from arrivals.marginals import Draws, basis_of
from arrivals.sampling import FEWEST_PASSES, PYTHON_CALL_COST, Batch, Design, sample_count
from arrivals.uniform_benchmark import Enumeration
from bounds.parameters import WitnessConstants
from bounds.quantity import Sampled
from bounds.rational import read_whole
from bounds.runtime.errors import InputError, TooLargeError
from bounds.runtime.jit import Floats, Ints, scratch
from bounds.runtime.progress import Progress, silent
from bounds.runtime.streams import Key, branch, stream
from lca.parameters import MatchingParameters
from lca.replay import MAX_SEARCH_STEPS, more_slots, too_long
from lca.stages import FINISHED, TOO_LONG
from witness.assignment import workspace
from witness.capping import Capping, graph_of
from witness.local_matcher import LocalMatcher, local_workspace
from witness.matcher import Matcher, ScoredGraph, exact, read_matcher
from witness.prices import prices_at, scores_at
from witness.response_kernels import match_by_stages, match_exactly, realize_scored, threshold_of

# Unless it is given, the local matcher's k0 is the first, after the paper's, whose steps for one sample stay within
# this many times the size of a realization.
SMALLER_K0 = (8, 6, 4, 3, 2)
LOCAL_COST = 100
PILOT_SAMPLES = 32

_Rule = tuple[Ints, Ints, Ints, Floats, int, float, float, Key]


class Responder:
    """Draws M(y): cap the realized crucial graph, drop edges that score below Θ, and run the matcher."""

    def __init__(self, capping: Capping, matcher: Matcher) -> None:
        self.capping, self.matcher, self.graph = capping, matcher, graph_of(capping)
        self.layout = self.graph.layout
        constants = WitnessConstants(capping.eta)
        self.accuracy, self.least_score = float(constants.accuracy), float(constants.least_score)
        self.overuse, self.perturbation = float(constants.overuse), float(constants.perturbation)
        self.is_compiled = matcher is exact or isinstance(matcher, LocalMatcher)
        basis = basis_of(capping.bands.marginals)
        # What running a sampled benchmark beside the witness adds, and whether the two can then share threads.
        self.benchmark_cost = basis.design.cost if isinstance(basis, Draws) else 0
        self.both_compiled = self.is_compiled and not (isinstance(basis, Draws) and callable(basis.own))
        self._most_edges = min(
            self.layout.most_edges, self.layout.positions * int(np.diff(self.graph.start).max(initial=0))
        )
        self._ends = (self.layout.edge_state, self.layout.states + self.layout.edge_resource)
        self._state_numbers = np.arange(self.layout.states, dtype=np.int32)
        self._matched_share = capping.loads[: self.layout.states] / np.maximum(self.layout.occurrences, 1e-300)
        self.max_degree = max(capping.cap, int(np.diff(self.graph.start).max(initial=0)))
        self.local_parameters: MatchingParameters | None = None
        if isinstance(matcher, LocalMatcher):
            self.matcher = local = matcher if matcher.k0 else self._affordable(matcher)
            self.local_parameters = local.parameters(self.accuracy, self.least_score, self.max_degree)

    @property
    def even_prices(self) -> Floats:
        """Prices that put every score at 2γ, where the thresholds begin to bite. Most fixed points lie close by."""
        return np.where(self.capping.loads > 0, 0.5 - self.least_score, 0.0)

    @cached_property
    def cost(self) -> int:
        """The work of one sample, in the units of `Layout.sample_cost`. Steps are counted, never timed."""
        batch = Design.random(self.layout, 8).batch(stream(0, "cost"), 0, 8)
        _, steps = self._match(scores_at(self.capping, self.even_prices), batch, self.perturbation, compiled=True)
        return self.layout.sample_cost(self.graph.crucial) + steps // 8 + (0 if self.is_compiled else PYTHON_CALL_COST)

    def design(self, samples: int, blocks: int = FEWEST_PASSES, cost: int | None = None) -> Design:
        """About `samples` samples in at least `blocks` blocks, stratified if every profile fits in a block."""
        basis = basis_of(self.capping.bands.marginals)
        if isinstance(basis, Enumeration) and len(basis.probabilities) * blocks <= samples:
            return Design.stratified(self.layout, basis.cases, samples, blocks, cost or self.cost)
        return Design.random(self.layout, samples, samples // blocks, cost or self.cost)

    def loads(self, matched: Ints, batch: Batch) -> Floats:
        """The mean load of matchings on each endpoint, block by block."""
        out = scratch(np.float64, len(matched) // len(batch.weights), self.layout.endpoints)
        out.fill(0)
        for ends in self._ends:
            batch.tally(matched, ends, out)
        return out

    def steady_loads(self, loads: Floats, batch: Batch) -> Floats:
        """The same in expectation, less the noise that comes from how often each state happened to occur."""
        layout = self.layout
        met = scratch(np.float64, len(loads), layout.states)
        met.fill(0)
        batch.tally(batch.profiles, self._state_numbers, met)
        steady = loads.copy()
        steady[:, : layout.states] -= (met - layout.occurrences) * self._matched_share
        return steady

    def match(self, scores: Floats, batch: Batch, perturbation: float | None = None) -> Ints:
        """M(y) for each profile of a batch. Only the solver passes a perturbation other than the paper's."""
        return self._match(scores, batch, perturbation or self.perturbation, compiled=self.is_compiled)[0]

    def threshold(self, batch: Batch, row: int, position: int, edge: int) -> float:
        """The Θ that `match` drew for one realized edge."""
        dictionary = np.uint64(branch(stream(batch.key, "marks"), batch.first + row))
        return threshold_of(dictionary, position, edge, self.least_score)

    def scored_graphs(
        self, scores: Floats, batch: Batch, width: float | None = None
    ) -> Iterator[tuple[ScoredGraph, Ints]]:
        """G_y for each profile of a batch, with the state-edge behind each of its edges."""
        rule, realized = self._rule(scores, batch, width or self.perturbation), self._room_to_realize()
        _, start, column, edge, weight = realized
        for sample, profile in enumerate(batch.profiles, batch.first):
            realize_scored(*rule, sample, profile, *realized)
            arrival = np.repeat(np.arange(self.layout.positions, dtype=np.int32), np.diff(start))
            used = len(arrival)
            scored = ScoredGraph(
                arrival=arrival,
                resource=column[:used].copy(),
                score=scores[edge[:used]],
                weight=weight[:used].copy(),
                accuracy=self.accuracy,
                least_score=self.least_score,
                max_degree=self.max_degree,
                seed=int(branch(stream(batch.key, "matcher"), sample)),
            )
            yield scored, edge[:used].copy()

    def _rule(self, scores: Floats, batch: Batch, width: float) -> _Rule:
        graph, cap = self.graph, self.graph.cap if self.graph.can_cut else -1
        return graph.start, graph.resource, graph.edge, scores, cap, self.least_score, width, stream(batch.key, "marks")

    def _room_to_realize(self) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        layout, room = self.layout, self._most_edges
        degree, start = scratch(np.int32, layout.resources), scratch(np.int32, layout.positions + 1)
        return degree, start, scratch(np.int32, room), scratch(np.int32, room), scratch(np.float64, room)

    def _match(self, scores: Floats, batch: Batch, width: float, *, compiled: bool) -> tuple[Ints, int]:
        matched = np.full(batch.profiles.shape, -1, np.int32)
        if compiled and self.local_parameters:
            return matched, self._match_locally(scores, batch, width, self.local_parameters, MAX_SEARCH_STEPS, matched)
        if compiled:
            rule, realized = self._rule(scores, batch, width), self._room_to_realize()
            work = workspace(self.layout.positions, self.layout.resources, self._most_edges)
            return matched, match_exactly(*rule, batch.first, batch.profiles, *realized, *work, matched)
        for row, (scored, edge) in enumerate(self.scored_graphs(scores, batch, width)):
            chosen = _checked(self.matcher(scored), scored)
            matched[row, scored.arrival[chosen]] = edge[chosen]
        return matched, 0

    def _match_locally(
        self, scores: Floats, batch: Batch, width: float, local: MatchingParameters, most_steps: int, matched: Ints
    ) -> int:
        layout, rule, schedule = self.layout, self._rule(scores, batch, width), local.schedule
        degree, _, column, edge, _ = self._room_to_realize()
        slots, done, total = 8 * self._most_edges + 64, 0, 0
        while True:
            work = local_workspace(layout.positions, layout.resources, self._most_edges, slots)
            matcher = (schedule, stream(batch.key, "matcher"), most_steps, *work)
            word, rows, steps = match_by_stages(
                *rule, batch.first + done, batch.profiles[done:], degree, column, edge, *matcher, matched[done:]
            )
            done, total = done + rows, total + steps
            if word == FINISHED:
                return total
            if word == TOO_LONG:
                raise too_long(schedule, f"over {most_steps:,}", most_steps)
            slots = more_slots(slots, schedule)

    def _affordable(self, matcher: LocalMatcher) -> LocalMatcher:
        """With the paper's k0 if its augmentations can be listed on this instance, else with the largest that can."""
        scores, allowed = scores_at(self.capping, self.even_prices), LOCAL_COST * self.layout.sample_cost()
        batch = Design.random(self.layout, PILOT_SAMPLES).batch(stream(0, "k0"), 0, PILOT_SAMPLES)
        matched = np.empty(batch.profiles.shape, np.int32)
        for k0 in (None, *SMALLER_K0):
            local = replace(matcher, k0=k0).parameters(self.accuracy, self.least_score, self.max_degree)
            with contextlib.suppress(TooLargeError):
                steps = self._match_locally(scores, batch, self.perturbation, local, 4 * allowed, matched)
                if steps <= PILOT_SAMPLES * allowed:
                    return replace(matcher, k0=local.k0)
        return replace(matcher, k0=1)


def _checked(result: object, graph: ScoredGraph) -> list[int]:
    chosen: list[Any] = list(result) if hasattr(result, "__iter__") else [None]
    in_range = all(isinstance(edge, int | np.integer) and 0 <= edge < len(graph.score) for edge in chosen)
    if not in_range or any(len(set(ends[chosen])) < len(chosen) for ends in (graph.arrival, graph.resource)):
        raise InputError("matcher: its result is not a matching; return the indices of edges that share no endpoint")
    return chosen


def respond(
    capping: Capping,
    loads: Floats,
    *,
    matcher: str | Matcher = "exact",
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[Sampled, ...]:
    """R(y): the load on each of `Instance.endpoints` of the matching that answers the candidate loads y."""
    responder = Responder(capping, read_matcher(matcher))
    if np.shape(loads) != capping.loads.shape or not np.isfinite(loads).all():
        raise InputError(f"loads: these are not {len(capping.loads)} numbers; give one for each of Instance.endpoints")
    scores = scores_at(capping, prices_at(capping, np.asarray(loads, float)))
    samples = sample_count(samples, "samples", responder.cost, budget=1e8, fewest=1000, most=100_000)
    estimates = responder.design(samples).estimate(
        lambda batch: responder.loads(responder.match(scores, batch), batch),
        stream(read_whole(seed, "seed", least=0), "response"),
        progress,
        "sampling the response",
        parallel=responder.is_compiled,
    )
    return tuple(estimates[endpoint] for endpoint in range(len(loads)))
