"""`optimal` and `search`: the best rule of an instance, and the instances on which a rule is worst."""

import os

from arrivals.menu_rules import MenuRule
from arrivals.sources import Source, load
from bounds.rational import Number
from bounds.runtime.progress import Progress
from menulab.progress_bar import reporting
from verify.optimum import BestRule, best_rule
from verify.optimum.search import SearchResult
from verify.optimum.search.options import read_objective, read_space
from verify.optimum.search.running import run_search


def optimal(
    source: Source,
    k: int,
    *,
    method: str = "auto",
    time_limit: Number = 120,
    arrivals: int | None = None,
    presence: Number | None = None,
    progress: Progress | bool = True,
) -> BestRule:
    """α_k of a small instance, and a rule that attains it. The arguments are those of `menulab optimal`."""
    with reporting(progress) as report:
        instance = load(source, arrivals=arrivals, presence=presence)
        return best_rule(instance, k, method=method, time_limit=time_limit, progress=report)


def search(
    k: int,
    *,
    rule: str | MenuRule = "best",
    gap: bool = False,
    family: str | None = None,
    start: Source | None = None,
    max_arrivals: int | None = None,
    max_resources: int | None = None,
    max_states: int | None = None,
    grain: int = 24,
    steps: int = 1000,
    effort: Number = 1,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | bool = True,
) -> SearchResult:
    """Look for the instance with the largest k · loss. The arguments are those of `menulab search`."""
    with reporting(progress, "preparing the search") as report:
        objective = read_objective(k, rule, gap, effort)
        space = read_space(objective.k, family, start, (max_arrivals, max_resources, max_states), grain)
        return run_search(objective, space, steps, seed, out, report)
