"""The steps of a search: simulated annealing in runs, or one pass over a space that can be listed.

A step depends on the state before it, the seed and its own number alone. So a search that is stopped and resumed
ends exactly like one that never stopped.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from menulab_base.errors import InputError, TooLargeError
from menulab_base.streams import stream
from verify.optimum.search.scoring import Objective
from verify.optimum.search.space import Candidate, Space, instance_at

RUN_STEPS = 250
MOST_FINDS = 3
# The share of its score that a run typically gives up in a step, at its start and at its end.
HOT, COLD = 0.04, 0.002


@dataclass(frozen=True)
class Scored:
    point: Candidate
    score: Fraction
    step: int


@dataclass(frozen=True)
class SearchState:
    """`finds` holds the best of the best runs, with distinct scores. `skipped` candidates could not be evaluated."""

    steps: int = 0
    skipped: int = 0
    why_skipped: str = ""
    current: Scored | None = None
    finds: tuple[Scored, ...] = ()


def take_step(state: SearchState, space: Space, objective: Objective, seed: int) -> SearchState:
    step, listing, floor = state.steps, space.listing, Fraction(-1)
    rng = Random(int(stream(seed, "search", step)))
    run, age = divmod(step, RUN_STEPS)
    current = state.current if age else None
    if listing is not None:
        point = listing[step]
        if len(state.finds) == MOST_FINDS:
            floor = state.finds[-1].score
    elif current is not None and (current.score or step % 2):
        point = space.near(current.point, rng)
        slack = HOT * (COLD / HOT) ** (age / RUN_STEPS) * rng.expovariate(1)
        # Rounded, so that the last bit of a logarithm does not decide. Ties are accepted, to cross plateaus.
        floor = current.score * (1 - Fraction(math.floor(slack * 10**6), 10**6)) - Fraction(1, 10**12)
    elif run % 2 and state.finds and not age:
        point = state.finds[0].point
    else:
        # At the start of a run, and at every other step on the plateau of lossless instances, which has no slope.
        point = space.draw(rng)

    state = replace(state, steps=step + 1, current=current)
    try:
        score = _score(point, objective, floor)
    except TooLargeError as error:
        return replace(state, skipped=state.skipped + 1, why_skipped=str(error))
    if score is None:
        return state
    found = Scored(point, score, step)
    finds = _with(state.finds, found, RUN_STEPS if listing is None else 1)
    return replace(state, current=found if listing is None else None, finds=finds)


def _score(point: Candidate, objective: Objective, floor: Fraction) -> Fraction | None:
    """A range may cover members that do not exist or have no edge. They are skipped, but a user's bad rule is not."""
    try:
        instance = instance_at(point)
    except InputError as error:
        raise TooLargeError(str(error)) from None
    if not any(state.probability and state.neighbours for _, state in instance.states):
        raise TooLargeError(f"{instance.name}: no edge can occur; change the ranges")
    return objective.score(instance, floor)


def _with(finds: tuple[Scored, ...], new: Scored, run_steps: int) -> tuple[Scored, ...]:
    def same_run(find: Scored) -> bool:
        return find.step // run_steps == new.step // run_steps

    if any(find.score == new.score or (same_run(find) and find.score > new.score) for find in finds):
        return finds
    ranked = sorted([*(find for find in finds if not same_run(find)), new], key=lambda find: -find.score)
    return tuple(ranked[:MOST_FINDS])
