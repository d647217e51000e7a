"""`profile_mis`, `profile_matching` and `profile_rule`: what the queries of a local rule read."""

from collections.abc import Callable, Iterable
from typing import Any

from bounds.numbers.rational import Number, read_whole
from lca.graphs.sources import GraphSource, load_graph
from lca.probing.oracle import Rule
from lca.profiling import own_rules
from lca.profiling.matching_profile import MatchingProfile, at_most_one, least_weight, measure_matching
from lca.profiling.mis_profile import MisProfile, measure_mis
from lca.profiling.profiles import QueryProfile
from lca.rules.parameters import matching_parameters
from menulab.console.progress_bar import reporting
from menulab_base.progress import Progress

__all__ = ["profile_matching", "profile_mis", "profile_rule"]

READING = "reading the graph"


def profile_mis(
    graph: GraphSource,
    *,
    zeta: Number | None = None,
    budget: int | None = None,
    trials: int | None = None,
    exact: bool | None = None,
    watch: Iterable[int] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> MisProfile:
    """Profile random-greedy MIS.

    Parameters
    ----------
    graph
        A graph, a file or a family, as for `load_graph`.
    zeta
        Truncate the queries so that at most this share of the set is lost.
    budget
        The most calls of one query, its own included. By default there is no limit.
    trials
        How many dictionaries to sample, after half as many pilots. By default the graph's size decides.
    exact
        True insists on listing every dictionary, and False declines. By default they are listed if few.
    watch
        Up to 64 vertex numbers whose overlaps and covariances are followed.
    seed
        The source of all randomness.
    progress
        False hides the bar, and a function is called in its place.

    Returns
    -------
    MisProfile
        What its queries read, and the verdicts on the paper's bounds.

    Examples
    --------
    >>> print(profile_mis("cycle:n=4", progress=False).density)
    0.5000 (1/2)
    """
    seed = read_whole(seed, "seed", least=0)
    with reporting(progress, READING) as report:
        return measure_mis(
            load_graph(graph, seed=seed, progress=report), zeta, budget, trials, exact, watch, seed, report
        )


def profile_matching(
    graph: GraphSource,
    *,
    eta: Number | None = None,
    k0: int | None = None,
    sweeps: int | None = None,
    budget: int | None = None,
    gamma: Number | None = None,
    perturbation: Number | None = None,
    trials: int | None = None,
    watch: Iterable[int] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> MatchingProfile:
    """Profile the local weighted matching rule.

    Parameters
    ----------
    graph
        A graph, a file or a family, as for `load_graph`.
    eta, k0, sweeps, budget, gamma, perturbation
        As for `lca.matching_parameters`. γ is the graph's least weight by default.
    trials
        How many dictionaries to sample, after half as many pilots. By default the graph's size decides.
    watch
        Up to 64 vertex numbers whose overlaps and covariances are followed.
    seed
        The source of all randomness.
    progress
        False hides the bar, and a function is called in its place.

    Returns
    -------
    MatchingProfile
        Its ratio to the optimum, what its queries read, and the verdicts on the paper's bounds.

    Examples
    --------
    >>> profile = profile_matching("cycle:n=4", trials=20, progress=False)
    >>> profile.ratio.value, profile.queries.out_max
    (1.0, 4)
    """
    seed = read_whole(seed, "seed", least=0)
    with reporting(progress, READING) as report:
        scaled = at_most_one(load_graph(graph, seed=seed, progress=report))
        parameters = matching_parameters(
            scaled.max_degree,
            eta=eta,
            gamma=least_weight(scaled) if gamma is None else gamma,
            k0=k0,
            sweeps=sweeps,
            budget=budget,
            perturbation=perturbation,
        )
        return measure_matching(scaled, parameters, trials, watch, seed, report)


def profile_rule(
    graph: GraphSource,
    rule: Rule,
    *,
    output: Callable[[Any], bool] = lambda answer: answer,
    trials: int | None = None,
    exact: bool | None = None,
    watch: Iterable[int] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> QueryProfile:
    """Profile a local rule of your own, with a progress bar.

    Parameters
    ----------
    graph, rule, output, trials, exact, watch, seed
        As for `lca.profile_rule`.
    progress
        False hides the bar, and a function is called in its place.

    Returns
    -------
    QueryProfile
        What its queries read, and the verdicts on the paper's bounds.

    Examples
    --------
    >>> def heads(oracle, root):
    ...     return oracle.roll(root, 2) == 1
    >>> profile_rule("cycle:n=4", heads, progress=False).out_max
    1
    """
    with reporting(progress, READING) as report:
        return own_rules.profile_rule(
            graph, rule, output=output, trials=trials, exact=exact, watch=watch, seed=seed, progress=report
        )
