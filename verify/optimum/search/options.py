"""The options of a search, checked before any work."""

from arrivals.menus.menu_rules import RULES, MenuRule, read_rule
from arrivals.sources import Source, load
from bounds.numbers.rational import Number, read_number, read_whole, short_text, size_text
from menulab_base.errors import InputError, TooLargeError, look_up
from verify.optimum.search.family_grid import read_grid
from verify.optimum.search.scoring import BEST, Objective
from verify.optimum.search.small_instances import SmallInstances
from verify.optimum.search.space import Space

MAX_EFFORT = 1000
LIMITS = {"k": 15, "max-arrivals": 40, "max-resources": 16, "max-states": 8, "grain": 10**6, "steps": 10**9}


def read_limited(number: int, name: str) -> int:
    if (value := read_whole(number, name)) > LIMITS[name]:
        raise TooLargeError(f"{name}: {size_text(value)} is past the search's limit of {LIMITS[name]:,}; lower it")
    return value


def read_objective(k: int, rule: str | MenuRule, gap: bool, effort: Number) -> Objective:
    k, effort = read_limited(k, "k"), read_number(effort, "effort")
    if not callable(rule):
        look_up("rule", rule, dict.fromkeys([BEST, *RULES]))
    if rule != BEST:
        read_rule(rule, k)
    elif gap:
        raise InputError("gap: the best rule has no gap to itself; name another, such as --rule varopt")
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"effort: {short_text(effort)} is out of range; choose above 0 and at most {MAX_EFFORT:,}")
    return Objective(k, rule, bool(gap), effort)


def read_space(k: int, family: str | None, start: Source | None, limits: tuple[int | None, ...], grain: int) -> Space:
    """`limits` are the most arrivals, resources and states, or None for the default."""
    grain = read_limited(grain, "grain")
    if family is not None:
        if start is not None or any(limit is not None for limit in limits):
            raise InputError("family: its ranges set the size; leave out --start and the --max options")
        return read_grid(family, grain)
    first, defaults = None if start is None else load(start), [8, min(k + 3, LIMITS["max-resources"]), 2]
    if first is not None:
        sizes = (first.size, len(first.resources), max((len(each.states) for each in first.arrivals), default=0))
        defaults = list(map(max, defaults, sizes))
    arrivals, resources, states = (
        read_limited(default if given is None else given, name)
        for given, default, name in zip(limits, defaults, ("max-arrivals", "max-resources", "max-states"), strict=True)
    )
    return SmallInstances(k, arrivals, resources, states, grain, first)
