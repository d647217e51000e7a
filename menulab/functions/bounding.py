"""`bound`: what menus keep on every instance, and the proof of it run on a small one."""

from typing import TYPE_CHECKING

from bounds.numbers.rational import Number, read_whole
from bounds.worst_case import ShareBound, SizeBound, share_bound, size_bound
from menulab.functions.proof_numbers import reporting_after_a_wait
from menulab_base.errors import InputError
from menulab_base.progress import Progress

if TYPE_CHECKING:
    from arrivals.benchmarking.benchmarks import Benchmark
    from arrivals.menus.menu_rules import MenuRule
    from arrivals.sources import Source
    from verify.even_loads import InstanceBound


def bound(
    source: "Source | None" = None,
    k: Number | None = None,
    *,
    epsilon: Number | None = None,
    rule: "str | MenuRule | None" = None,
    benchmark: "str | Benchmark | None" = None,
    arrivals: int | None = None,
    presence: Number | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> "SizeBound | ShareBound | InstanceBound":
    """Find which menu size is enough on every instance, or run the proof of that on a small instance.

    The theorems are this project's own, not the paper's. They are model-written, and not peer reviewed.
    `bounds.standing.STANDINGS` says which of them Coq checks.

    Parameters
    ----------
    source
        An instance with at most 5,000 outcomes, on which to run the proof. It needs `k`.
    k
        The menu size. Give this or `epsilon`.
    epsilon
        The share of the matching that may be lost, such as 0.01 or "1%".
    rule
        With a source: `varopt` (the default), `sim`, `top`, `uniform`, or your own rule.
    benchmark
        With a source: `uniform` (the default where it can be counted), `shuffled`, `ordered`, `low-degree`, or your
        own. All but `uniform` are run several times on each profile, and frozen at those matchings.
    arrivals, presence
        How a type graph becomes an instance, as in `load`.
    seed
        The seed at which a benchmark is frozen.
    progress
        True for a bar, False for nothing, or a function of the stage, the units done and their total.

    Returns
    -------
    SizeBound, ShareBound or InstanceBound
        For `epsilon`, the sizes `k` and `k_best_rule`. For `k`, the shares `ratio` and `ratio_best_rule`. For a source,
        also `served`, `benchmark`, `retained` and both sides of each of the `lemmas`.

    Examples
    --------
    >>> bound(epsilon="1%").k
    2344201
    >>> bound(k=36).ratio_best_rule
    3/4
    >>> bound("toy", k=2, progress=False).passed
    True
    """
    if source is None and any(each is not None for each in (rule, benchmark, arrivals, presence)):
        raise InputError("bound: rule, benchmark, arrivals and presence need an instance; name one, or leave them out")
    if source is not None and (k is None or epsilon is not None):
        raise InputError("bound: the proof runs on an instance at one menu size; give --k, and no --epsilon")
    if epsilon is not None and k is None:
        with reporting_after_a_wait(progress) as report:
            return size_bound(epsilon, progress=report)
    if k is None or epsilon is not None:
        raise InputError("bound: exactly one of epsilon and k is needed; give one, such as --epsilon 1% or --k 100")
    if source is None:
        return share_bound(k)
    with reporting_after_a_wait(progress, at_once=True) as report:
        report("reading the instance", 0, 1)
        from arrivals.menus.menu_rules import read_rule
        from arrivals.sources import load
        from verify.even_loads import bound_instance

        rule = "varopt" if rule is None else rule
        size, seed = read_rule(rule, read_whole(k, "k")), read_whole(seed, "seed", least=0)
        instance = load(source, arrivals=arrivals, presence=presence, progress=report)
        return bound_instance(instance, size, rule=rule, benchmark=benchmark, seed=seed, progress=report)
