"""The benchmark's marginals z, x and Z, exact or sampled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import numpy as np

from arrivals.benchmarks import Benchmark, benchmark_cost, benchmark_matchings
from arrivals.instance import Instance, layout_of
from arrivals.sampling import Batch, Design, Moments, sample_count
from arrivals.uniform_benchmark import Enumeration, enumerate_benchmark, why_too_large
from bounds.quantity import Exact, Quantity
from bounds.rational import read_whole
from bounds.runtime.errors import TooLargeError, look_up, quoted, warn
from bounds.runtime.jit import Counts, Floats, Ints
from bounds.runtime.progress import Progress, silent
from bounds.runtime.streams import Key, stream

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Draws:
    """The samples behind estimated marginals, which can be drawn again."""

    design: Design
    key: Key
    own: Benchmark | None
    met: Counts  # how often each state occurred
    hits: Counts  # how often each state-edge was matched

    def replay(self, measure: Callable[[Batch], T], progress: Progress, stage: str) -> Iterator[T]:
        return self.design.run(measure, self.key, progress, stage, parallel=self.own is None)


@dataclass(frozen=True, eq=False)
class Marginals:
    """What a benchmark M* does on an instance, for each of `Instance.state_edges`.

    `z` is the chance that M* uses the edge given the state, and `x` is z × probability × count. If `total` (Z) is
    sampled, they are frequencies over the same samples.
    """

    instance: Instance
    benchmark: str
    z: tuple[Fraction, ...] = field(repr=False)
    total: Quantity
    _basis: Enumeration | Draws = field(repr=False)

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return tuple(z * mean for z, mean in zip(self.z, _edge_occurrences(self.instance), strict=True))


def basis_of(marginals: Marginals) -> Enumeration | Draws:
    """The enumeration or the samples that gave the marginals. Internal."""
    return marginals._basis


def benchmark_marginals(
    instance: Instance,
    benchmark: str | Benchmark | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Marginals:
    """The marginals of `uniform` (the default where it can be enumerated), `shuffled`, or your own rule."""
    key = stream(read_whole(seed, "seed", least=0), "marginals")
    samples = marginal_sample_count(instance, benchmark, samples)
    if callable(benchmark):
        return _sampled(instance, benchmark, samples, key, progress)
    if benchmark is None or look_up("benchmark", benchmark, {"uniform": True, "shuffled": False}):
        if not (size := why_too_large(instance)):
            return _exact(instance, progress)
        if benchmark:
            raise TooLargeError(
                f"{instance.name}: the uniform benchmark needs {size}; sample instead with --benchmark shuffled"
            )
    return _sampled(instance, None, samples, key, progress)


def marginal_sample_count(
    instance: Instance, benchmark: str | Benchmark | None, given: int | None, wanted: int = 0, budget: float = 0
) -> int:
    """The user's count, checked. Or else the default, raised towards `wanted` as far as `budget` goes."""
    cost = benchmark_cost(layout_of(instance), benchmark if callable(benchmark) else None)
    count = sample_count(given, "marginal-samples", cost, budget=2e8, fewest=2000, most=500_000)
    return count if given else max(count, round(min(wanted, int(budget / cost)), -3))


def _edge_occurrences(instance: Instance) -> list[Fraction]:
    means = [arrival.count * state.probability for arrival, state in instance.states]
    return [means[state] for state in layout_of(instance).edge_state.tolist()]


def _exact(instance: Instance, progress: Progress) -> Marginals:
    enumeration = enumerate_benchmark(instance, progress)
    x = [Fraction(0)] * layout_of(instance).edges
    for chance, usage in zip(enumeration.probabilities, enumeration.usage, strict=True):
        for edge, share in usage.items():
            x[edge] += chance * share
    z = tuple(mass / mean if mean else mass for mass, mean in zip(x, _edge_occurrences(instance), strict=True))
    return Marginals(instance, "uniform", z, Exact(sum(x, Fraction(0))), enumeration)


def frequencies(entries: Ints, bins: int) -> Counts:
    """How often each of 0, …, bins − 1 occurs; −1 is not counted."""
    return np.bincount(entries.ravel() + 1, minlength=bins + 1)[1:]


def _sampled(instance: Instance, own: Benchmark | None, samples: int, key: Key, progress: Progress) -> Marginals:
    layout = layout_of(instance)
    met, hits = np.zeros(layout.states, np.int64), np.zeros(layout.edges, np.int64)
    draws, sizes = (
        Draws(Design.random(layout, samples, cost=benchmark_cost(layout, own)), key, own, met, hits),
        Moments(),
    )

    def measure(batch: Batch) -> tuple[Counts, Counts, Floats]:
        matched = benchmark_matchings(layout, own, batch)
        size = (matched >= 0).sum(axis=1, keepdims=True, dtype=np.float64)
        return frequencies(batch.profiles, layout.states), frequencies(matched, layout.edges), size

    for states, edges, size in draws.replay(measure, progress, "sampling the benchmark"):
        met += states
        hits += edges
        sizes.add(size)
    unmet = np.flatnonzero((met == 0) & (layout.occurrences > 0) & (np.diff(layout.edge_start) > 0))
    if len(unmet):
        warn(
            f"{instance.name}: {len(unmet)} of the states, such as {quoted(instance.endpoints[unmet[0]])}, never "
            f"occurred in {samples:,} samples, so their marginals are taken as 0; raise --marginal-samples to meet them"
        )
    z = tuple(map(Fraction, hits.tolist(), np.maximum(met, 1)[layout.edge_state].tolist()))
    name = "shuffled" if own is None else getattr(own, "__name__", "own")
    return Marginals(instance, name, z, sizes.estimates(samples)[0], draws)
