"""Run a search's steps, keep its folder up to date, and look closely at what it found."""

import contextlib
import os
import time
from dataclasses import replace
from pathlib import Path

from arrivals.benchmarking.marginals import name_of
from bounds.numbers.quantity import Exact
from bounds.numbers.rational import fraction_text, read_whole
from menulab_base.errors import InputError, TooLargeError
from menulab_base.progress import Progress, prefixed
from verify.optimum.search.annealing import Scored, SearchState, take_step
from verify.optimum.search.finds import Find, SearchResult
from verify.optimum.search.folder import Folder
from verify.optimum.search.options import read_limited
from verify.optimum.search.scoring import BEST, Objective, rule_loss
from verify.optimum.search.space import Space, instance_at
from verify.optimum.solving import best_rule

SECONDS_PER_SAVE = 2
# For the best rule of a find whose search did not need it.
SECONDS_PER_FIND = 10


def run_search(
    objective: Objective, space: Space, steps: int, seed: int, out: str | os.PathLike[str] | None, progress: Progress
) -> SearchResult:
    """Search until `steps` candidates are tried in all, counting those of an earlier search in the folder `out`."""
    steps, seed = read_limited(steps, "steps"), read_whole(seed, "seed", least=0)
    if out == "":
        raise InputError("out: the name is empty; name a folder, or . for this one")
    rule = name_of(objective.rule)
    settings = {
        "k": objective.k,
        "rule": rule,
        "gap": objective.gap,
        **space.settings,
        "effort": fraction_text(objective.effort),
        "seed": seed,
    }
    folder = None if out is None else Folder(Path(out), settings)
    first = folder.open(objective) if folder else SearchState()
    listing = space.listing
    state = _run(
        first, steps if listing is None else min(steps, len(listing)), space, objective, seed, folder, progress
    )
    if not state.finds:
        raise InputError(f"search: none of {state.steps:,} candidates could be evaluated, such as {state.why_skipped}")
    finds = tuple(_examine(found, rank, objective, folder, progress) for rank, found in enumerate(state.finds, 1))
    exhaustive = listing is not None and state.steps >= len(listing) and not state.skipped
    return SearchResult(
        objective.k,
        rule,
        objective.gap,
        settings,
        finds,
        state.steps,
        first.steps,
        state.skipped,
        state.why_skipped,
        exhaustive,
    )


def _run(
    state: SearchState,
    steps: int,
    space: Space,
    objective: Objective,
    seed: int,
    folder: Folder | None,
    progress: Progress,
) -> SearchState:
    saved = time.monotonic()
    try:
        while state.steps < steps:
            progress("searching", state.steps, steps)
            state = take_step(state, space, objective, seed)
            if folder and time.monotonic() > saved + SECONDS_PER_SAVE:
                folder.write(state)
                saved = time.monotonic()
    finally:
        # After Ctrl-C too. A search with nothing to show leaves the folder free for other options.
        if folder and state.finds:
            folder.write(state)
    return state


def _examine(found: Scored, rank: int, objective: Objective, folder: Folder | None, progress: Progress) -> Find:
    instance, report = instance_at(found.point), prefixed(progress, f"find {rank}")
    if not isinstance(found.point, str):
        instance = replace(instance, name=f"worst-{rank}")
    rule, best, loss = "varopt" if objective.rule == BEST else objective.rule, None, None
    # Where the score needed the best rule, its work is known to be bounded.
    seconds = 3600 if objective.rule == BEST or objective.gap else SECONDS_PER_FIND
    with contextlib.suppress(TooLargeError):
        best = best_rule(instance, objective.k, method="enumeration", time_limit=seconds, progress=report)
    with contextlib.suppress(TooLargeError):
        loss = Exact(rule_loss(instance, objective.k, rule, report))
    return Find(instance, Exact(found.score), found.step, best, loss, folder.find_file(rank) if folder else None)
