"""`constants`, `ladder` and `hub`: the proof's numbers."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from bounds import blame
from bounds.constants import Constants, Overrides, derive_constants
from bounds.descent import WhatIf
from bounds.enclosure import Real
from bounds.hubs import Chances, hub_instance
from bounds.hubs_report import HubReport, report_on
from bounds.huge import Huge
from bounds.inversion import Guarantee, guarantee_at
from bounds.ladder import Ladder, build_ladder
from bounds.pigeonhole import Band, find_band
from bounds.quantity import Sampled
from bounds.rational import Number, read_whole
from bounds.runtime.errors import InputError
from bounds.runtime.progress import Progress, silent

if TYPE_CHECKING:
    from arrivals.benchmarks import Benchmark
    from arrivals.instance import Instance
    from arrivals.sources import Source

SECONDS_WITHOUT_BAR = 0.5


@dataclass(frozen=True, eq=False)
class LadderReport(Ladder):
    """A ladder, with an instance's pigeonhole band and the constants' contributions where those were asked for."""

    band: Band | None = field(default=None, repr=False)
    contributions: blame.Contributions | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, object]:
        extras = {"band": self.band, "contributions": self.contributions}
        return {**{name: extra.to_json() for name, extra in extras.items() if extra}, **super().to_json()}


def constants(overrides: Overrides | None = None, /, **more: Real) -> Constants:
    """Every constant of the proof. `constants(C_mis=10)` overrides one, and what depends on it follows."""
    return derive_constants({**(overrides or {}), **more})


def ladder(
    eta: Number | None = None,
    *,
    epsilon: Number | None = None,
    k: "Huge | Real | None" = None,
    constants: Overrides | Constants | None = None,
    A: "Real | None" = None,
    rungs: "Real | None" = None,
    gamma: "Huge | Real | None" = None,
    contributions: bool = False,
    source: "Source | None" = None,
    benchmark: "str | Benchmark | None" = None,
    marginal_samples: int | None = None,
    arrivals: int | None = None,
    presence: Number | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> LadderReport | Guarantee:
    """The ladder and its k at η or ε; or, given k, the loss that it guarantees.

    `A`, `rungs` and `gamma` replace A_η, m and Γ by a number or a formula. The arguments are those of `menulab ladder`.
    """
    if sum(each is not None for each in (eta, epsilon, k)) != 1:
        raise InputError("ladder: exactly one of eta, epsilon and k is needed; give one, such as --epsilon 0.01")
    if source is None and (benchmark, marginal_samples, arrivals, presence) != (None,) * 4:
        raise InputError("ladder: benchmark, marginal-samples, arrivals and presence need an instance; give --source")
    what_if = WhatIf(A, rungs, gamma)
    with _reporting(progress, at_once=source is not None) as report:
        if k is not None:
            if source is not None or contributions:
                raise InputError("k: source and contributions belong to one ladder; give eta or epsilon instead")
            return guarantee_at(k, constants=constants, what_if=what_if, progress=report)
        built, band = build_ladder(eta, epsilon=epsilon, constants=constants, what_if=what_if, progress=report), None
        if source is not None:
            from arrivals.sources import load

            instance = load(source, arrivals=arrivals, presence=presence)
            band = _band(built, instance, benchmark, marginal_samples, read_whole(seed, "seed", least=0), report)
        shares = blame.contributions(built, progress=report) if contributions else None
    return LadderReport(**vars(built), band=band, contributions=shares)


def hub(
    columns: int | None = None,
    hubs: int | None = None,
    free: Chances | None = None,
    present: Chances = 1,
    *,
    k: int,
    effort: Number = 1,
    progress: Progress | bool = True,
) -> HubReport:
    """The value of a hub instance and what menus of size k lose on it.

    `free` is 1 − σ and `present` is π: one probability for all, or a list with one for each column or hub.
    """
    if free is None:
        raise InputError("free: the chance that a column is free is missing; give it, such as --free 1/3")
    k = read_whole(k, "k")
    with _reporting(progress) as report:
        return report_on(hub_instance(columns, hubs, free, present, progress=report), k, effort, report)


def _band(
    built: Ladder,
    instance: "Instance",
    benchmark: "str | Benchmark | None",
    samples: int | None,
    seed: int,
    progress: Progress,
) -> Band:
    from arrivals.marginals import benchmark_marginals
    from bounds.runtime.streams import stream

    marginals = benchmark_marginals(instance, benchmark, samples=samples, seed=seed, progress=progress)
    band = find_band(built, marginals.z, marginals.x)
    if not isinstance(marginals.total, Sampled):
        return band
    count, fresh_seed = marginals.total.samples, int(stream(seed, "band masses"))
    fresh = benchmark_marginals(instance, benchmark, samples=count, seed=fresh_seed, progress=progress)
    masses = []
    for edges in band.members:
        # A matching has at most `most` edges in the band, which bounds the variance (Bhatia and Davis).
        mean = math.fsum(fresh.x[edge] for edge in edges)
        most = len({instance.state_edges[edge][-1] for edge in edges})
        masses.append(Sampled(mean, math.sqrt(mean * max(most - mean, 0) / count), count))
    return replace(band, total=fresh.total, masses=tuple(masses))


@contextmanager
def _reporting(progress: Progress | bool, *, at_once: bool = False) -> Iterator[Progress]:
    """Most of these results take less time than loading the bar does, so it appears only once there is a wait."""
    if progress is not True:
        yield progress or silent
        return
    with ExitStack() as stack:
        due, bars = time.monotonic() + SECONDS_WITHOUT_BAR, list[Progress]()

        def report(stage: str, done: int, total: int, /) -> None:
            if not bars and (at_once or time.monotonic() > due):
                from menulab.progress_bar import reporting

                bars.append(stack.enter_context(reporting(True, stage)))
            for bar in bars:
                bar(stage, done, total)

        yield report
