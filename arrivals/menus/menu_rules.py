"""Menu rules (def:menu-rule): `varopt`, `sim`, `top`, `uniform`, or a user's own function."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, SupportsIndex, overload

import numpy as np

from arrivals.benchmarking.marginals import Marginals, name_of
from arrivals.menus.menu_drawing import require_generator
from arrivals.menus.menu_laws import MAX_UNDECIDED, Law, Listed, Menu, Pivotal, Simulated
from arrivals.model.instance import Instance, State, layout_of, read_probability
from bounds.numbers.rational import Number, read_whole, short_text, size_text
from menulab_base.errors import InputError, TooLargeError, look_up, quoted
from menulab_base.progress import Progress, silent

MAX_SIMULATIONS = 1000


@dataclass(frozen=True)
class Request:
    """All that a menu may depend on.

    Attributes
    ----------
    arrival, state
        The names of one arrival and of the state that it is in.
    z
        For each resource of that state, the chance that the benchmark matches the two.
    """

    arrival: str
    state: str
    z: Mapping[str, Fraction]


class MenuRule(Protocol):
    """A menu rule of your own, called as `rule(request, k)` with a `Request`.

    It returns a mapping that gives each menu, a tuple of at most k resource names, its probability.
    """

    def __call__(self, request: Request, k: int, /) -> Mapping[tuple[str, ...], Number]: ...


def varopt(z: Sequence[Fraction], k: int) -> Law:
    """Inclusion min(1, z/θ), with θ such that k edges are kept. Edges with z = 0 share any room that is left."""
    inclusion = [Fraction(1)] * len(z)
    ranked, room, mass = _by_weight(z), k, sum(z, Fraction(0))
    for rank, index in enumerate(ranked if len(z) > k else []):
        if z[index] * room < mass or not mass:
            for rest in ranked[rank:]:
                inclusion[rest] = z[rest] * room / mass if mass else Fraction(room, len(z) - rank)
            break
        room, mass = room - 1, mass - z[index]
    return Pivotal(tuple(inclusion))


def sim(z: Sequence[Fraction], k: int) -> Law:
    """The partners from k simulated runs of the benchmark, some of which may give none."""
    return Simulated(tuple(z), k)


def top(z: Sequence[Fraction], k: int) -> Law:
    """The k largest marginals. Ties go to the neighbour listed first."""
    kept = set(_by_weight(z)[:k])
    return Pivotal(tuple(Fraction(index in kept) for index in range(len(z))))


def uniform(z: Sequence[Fraction], k: int) -> Law:
    """A uniformly random set of k neighbours."""
    return Pivotal((Fraction(k, max(k, len(z))),) * len(z))


RULES: dict[str, Callable[[Sequence[Fraction], int], Law]] = {
    "varopt": varopt,
    "sim": sim,
    "top": top,
    "uniform": uniform,
}


def _by_weight(z: Sequence[Fraction]) -> list[int]:
    return sorted(range(len(z)), key=lambda index: -z[index])


class Inclusion(tuple[Fraction, ...]):
    """The chance that a state's menu has a resource, for each of `Instance.state_edges`.

    It is a tuple that also takes names. ``inclusion[arrival, state, resource]`` is one chance, and
    ``inclusion[arrival, state]`` is a dict of the chances of that state's resources.
    """

    _by_state: Mapping[tuple[str, str], tuple[State, Law]]

    @overload
    def __getitem__(self, key: SupportsIndex | tuple[str, str, str], /) -> Fraction: ...
    @overload
    def __getitem__(self, key: slice, /) -> tuple[Fraction, ...]: ...
    @overload
    def __getitem__(self, key: tuple[str, str], /) -> dict[str, Fraction]: ...
    def __getitem__(self, key: Any, /) -> object:
        if not isinstance(key, tuple | str):
            return super().__getitem__(key)
        if isinstance(key, str) or len(key) not in (2, 3):
            raise InputError(f"inclusion: {quoted(key)} names no state; give [arrival, state] or add a resource")
        state, law = _state_and_law(self._by_state, key[0], key[1])
        chances = dict(zip(state.neighbours, law.inclusion, strict=True))
        if len(key) == 2:
            return chances
        if key[2] not in chances:
            raise InputError(f"{_place(key[0], key[1])}: it cannot use {quoted(key[2])}; see `Instance.state_edges`")
        return chances[key[2]]


@dataclass(frozen=True, eq=False)
class Menus:
    """A menu rule applied to every state of an instance.

    Attributes
    ----------
    instance
        The instance whose states get menus.
    rule
        The rule's name.
    k
        The most resources in a menu.
    """

    instance: Instance
    rule: str
    k: int
    _laws: tuple[Law, ...] = field(repr=False)

    @cached_property
    def _by_state(self) -> dict[tuple[str, str], tuple[State, Law]]:
        pairs = zip(self.instance.states, self._laws, strict=True)
        return {(arrival.name, state.name): (state, law) for (arrival, state), law in pairs}

    @cached_property
    def inclusion(self) -> Inclusion:
        """Pr[v ∈ S | state], in the order of `Instance.state_edges` or as ``inclusion[arrival, state, resource]``."""
        chances = Inclusion(chance for law in self._laws for chance in law.inclusion)
        chances._by_state = self._by_state
        return chances

    def menu(self, arrival: str, state: str, rng: np.random.Generator) -> list[str]:
        """Draw a menu for one state of one arrival.

        Parameters
        ----------
        arrival, state
            Their names.
        rng
            The source of all randomness.

        Returns
        -------
        list of str
            At most k of the state's resources.
        """
        require_generator(rng)
        found, law = _state_and_law(self._by_state, arrival, state)
        return [found.neighbours[index] for index in law.draw(rng)]

    def distribution(self, arrival: str, state: str) -> dict[tuple[str, ...], Fraction]:
        """List the possible menus of one state of one arrival.

        Parameters
        ----------
        arrival, state
            Their names.

        Returns
        -------
        dict
            Each menu, with its exact probability.
        """
        found, law = _state_and_law(self._by_state, arrival, state)
        if not law.can_list:
            raise TooLargeError(
                f"{_place(arrival, state)}: {size_text(law.menu_count)} menus over more than {MAX_UNDECIDED} "
                "undecided edges are too many to list; use `inclusion`"
            )
        return {tuple(found.neighbours[i] for i in menu): chance for menu, chance in law.distribution.items()}


def _place(arrival: str, state: str) -> str:
    return f"arrival {quoted(arrival)}, state {quoted(state)}"


def _state_and_law(known: Mapping[tuple[str, str], tuple[State, Law]], arrival: str, state: str) -> tuple[State, Law]:
    if (arrival, state) not in known:
        raise InputError(f"{_place(arrival, state)}: there is no such state; see `Instance.states`")
    return known[arrival, state]


def laws_of(menus: Menus) -> tuple[Law, ...]:
    """The law of each state's menu. Internal."""
    return menus._laws


def read_rule(rule: str | MenuRule, k: int) -> int:
    """Check a rule and its size before any work is done, and return the size."""
    k = read_whole(k, "k")
    if not callable(rule) and look_up("rule", rule, RULES) is sim and k > MAX_SIMULATIONS:
        raise TooLargeError(
            f"k: sim would make {size_text(k)} draws for each menu, past the limit of {MAX_SIMULATIONS:,}; use varopt"
        )
    return k


def build_menus(marginals: Marginals, k: int, rule: str | MenuRule = "varopt", *, progress: Progress = silent) -> Menus:
    """Apply a menu rule to the benchmark's marginals.

    Parameters
    ----------
    marginals
        The result of `benchmark_marginals`.
    k
        The most resources in a menu.
    rule
        `varopt`, `sim`, `top`, `uniform`, or your own `MenuRule`.
    progress
        Told how many states are done.

    Returns
    -------
    Menus
        The law of each state's menu.

    Examples
    --------
    >>> from arrivals import benchmark_marginals, load
    >>> menus = build_menus(benchmark_marginals(load("toy")), 1, "uniform")
    >>> min(menus.inclusion)
    Fraction(1, 3)
    """
    k, instance = read_rule(rule, k), marginals.instance
    start = layout_of(instance).edge_start.tolist()
    laws = []
    for index, (arrival, state) in enumerate(instance.states):
        z = marginals.z[start[index] : start[index + 1]]
        if callable(rule):
            laws.append(
                _own_law(rule, Request(arrival.name, state.name, dict(zip(state.neighbours, z, strict=True))), k)
            )
        else:
            laws.append(RULES[rule](z, k))
        progress("building menus", index + 1, len(instance.states))
    return Menus(instance, name_of(rule), k, tuple(laws))


def _own_law(rule: MenuRule, request: Request, k: int) -> Law:
    if not request.z:
        return Pivotal(())
    place = f"rule, {_place(request.arrival, request.state)}"
    number = {resource: index for index, resource in enumerate(request.z)}
    given = rule(request, k)
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: the result is not a dict; return {{menu: probability}}")
    law: defaultdict[Menu, Fraction] = defaultdict(Fraction)
    for menu, chance in given.items():
        if isinstance(menu, str) or not isinstance(menu, Collection) or len(menu) > k or not set(menu) <= number.keys():
            raise InputError(f"{place}: {quoted(menu)} is not a menu; give a tuple of at most {k} of its neighbours")
        law[tuple(sorted({number[resource] for resource in menu}))] += read_probability(chance, place).value
    if (total := sum(law.values(), Fraction(0))) != 1:
        raise InputError(f"{place}: the probabilities sum to {short_text(total)}, not exactly 1; use Fractions")
    return Listed({menu: chance for menu, chance in law.items() if chance}, len(number))
