"""Product-arrival instances (def:product-arrival)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from arrivals.layout import Layout, lay_out
from bounds.rational import Typed, read_typed, read_whole, short_text, size_text
from bounds.runtime.errors import InputError, TooLargeError, quoted, warn

MAX_VERTICES = 1_000_000
MAX_STATE_EDGES = 5_000_000
MAX_REALIZED_EDGES = 20_000_000
MAX_DENOMINATOR_BITS = 10_000


def require_vertices(count: int, what: str, place: str) -> None:
    if count > MAX_VERTICES:
        raise TooLargeError(f"{place}: {size_text(count)} {what} are past the limit of {MAX_VERTICES:,}; use fewer")


def require_state_edges(count: int, place: str) -> None:
    if count > MAX_STATE_EDGES:
        raise TooLargeError(
            f"{place}: {size_text(count)} state-edges are past the limit of {MAX_STATE_EDGES:,}; use fewer"
        )


def _require_names(names: Sequence[str], what: str, place: str) -> None:
    for name, times in Counter(names).items():
        if not isinstance(name, str) or not name:
            raise InputError(f"{place}: {name!r} cannot name a {what}; use a string that is not empty")
        if times > 1:
            raise InputError(f"{place}: the {what} {quoted(name)} is listed {times} times; list it once")


def _total(probabilities: Iterable[Fraction], place: str) -> Fraction:
    total = Fraction(0)
    for probability, times in Counter(probabilities).items():
        total += probability * times
        if total.denominator.bit_length() > MAX_DENOMINATOR_BITS:
            raise TooLargeError(f"{place}: the probabilities need a denominator of over 3,000 digits; use decimals")
    return total


def read_probability(number: object, place: str) -> Typed:
    typed = read_typed(number, place)
    if typed.value < 0:
        raise InputError(f"{place}: the probability {quoted(number)} is negative; give one from 0 to 1")
    if typed.value > 1:
        raise InputError(f"{place}: the probability {quoted(number)} is above 1; give one from 0 to 1, or add a %")
    return typed


@dataclass(frozen=True)
class State:
    """One thing that an arrival can turn out to be: how likely it is, and the resources it can use."""

    name: str
    probability: Fraction
    neighbours: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        place = f"state {quoted(self.name)}"
        if isinstance(self.neighbours, str):
            raise InputError(f"{place}: the neighbours are one string; give a list of resource names")
        object.__setattr__(self, "probability", read_probability(self.probability, place).value)
        object.__setattr__(self, "neighbours", tuple(self.neighbours))
        _require_names(self.neighbours, "resource", place)


@dataclass(frozen=True)
class Arrival:
    """`count` independent requests with the same states. What the states leave of 1 is the chance of absence."""

    name: str
    states: tuple[State, ...]
    count: int = 1

    def __post_init__(self) -> None:
        place = f"arrival {quoted(self.name)}"
        object.__setattr__(self, "states", tuple(self.states))
        object.__setattr__(self, "count", read_whole(self.count, f"{place}, count"))
        _require_names([state.name for state in self.states], "state", place)
        if self.absence < 0:
            raise _sum_error(place, 1 - self.absence)

    @cached_property
    def absence(self) -> Fraction:
        return 1 - _total((state.probability for state in self.states), f"arrival {quoted(self.name)}")


def _sum_error(place: str, total: Fraction) -> InputError:
    return InputError(f"{place}: the probabilities sum to {short_text(total)}, above 1; lower them")


def typed_arrival(name: str, states: Sequence[tuple[str, Typed, Iterable[str]]], count: int, place: str) -> Arrival:
    """An arrival from typed probabilities, normalised if rounding explains a sum above 1."""
    place = f"{place}, arrival {quoted(name)}"
    total = _total((typed.value for _, typed, _ in states), place)
    if total > 1:
        if total - sum(typed.rounding for _, typed, _ in states) >= 1:
            raise _sum_error(place, total)
        warn(f"{place}: the probabilities sum to 1 + {float(total - 1):.2g}, which rounding explains; normalised")
    scale = max(total, Fraction(1))
    return Arrival(
        name, tuple(State(state, typed.value / scale, tuple(dict.fromkeys(to))) for state, typed, to in states), count
    )


@dataclass(frozen=True, repr=False)
class Instance:
    """Independent arrivals over named resources. Resources that `resources` leaves out are added as they occur.

    Arrays throughout the project follow the order of `states` and `state_edges`.
    """

    arrivals: tuple[Arrival, ...]
    resources: tuple[str, ...] = ()
    name: str = field(default="instance", compare=False)
    read_as: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "arrivals", tuple(self.arrivals))
        _require_names([arrival.name for arrival in self.arrivals], "arrival", self.name)
        _require_names(self.resources, "resource", self.name)
        used = [resource for _, state in self.states for resource in state.neighbours]
        object.__setattr__(self, "resources", tuple(dict.fromkeys([*self.resources, *used])))
        require_vertices(self.size, "arrivals", self.name)
        require_vertices(len(self.resources), "resources", self.name)
        require_state_edges(len(used), self.name)
        most = sum(a.count * max((len(state.neighbours) for state in a.states), default=0) for a in self.arrivals)
        if most > MAX_REALIZED_EDGES:
            raise TooLargeError(
                f"{self.name}: one realization can have {size_text(most)} edges, past the limit of "
                f"{MAX_REALIZED_EDGES:,}; use fewer arrivals"
            )

    @property
    def size(self) -> int:
        """n, the number of arrivals with every copy counted."""
        return sum(arrival.count for arrival in self.arrivals)

    @cached_property
    def states(self) -> tuple[tuple[Arrival, State], ...]:
        return tuple((arrival, state) for arrival in self.arrivals for state in arrival.states)

    @cached_property
    def state_edges(self) -> tuple[tuple[str, str, str], ...]:
        """The names (arrival, state, resource) of every state-edge."""
        return tuple((arrival.name, state.name, to) for arrival, state in self.states for to in state.neighbours)

    @cached_property
    def endpoints(self) -> tuple[str, ...]:
        """Labels of the endpoints that carry loads and prices: the states, then the resources."""
        return (*(f"{arrival.name}/{state.name}" for arrival, state in self.states), *self.resources)

    @cached_property
    def _layout(self) -> Layout:
        number = {resource: index for index, resource in enumerate(self.resources)}
        return lay_out(
            counts=[arrival.count for arrival in self.arrivals],
            probabilities=[[state.probability for state in arrival.states] for arrival in self.arrivals],
            neighbours=[[number[to] for to in state.neighbours] for _, state in self.states],
            resources=len(self.resources),
        )

    @property
    def headline(self) -> str:
        """The sizes and, for a file or a frame, how it was read."""
        return f"{self!r}; read as {self.read_as}" if self.read_as else repr(self)

    def __repr__(self) -> str:
        edges = sum(len(state.neighbours) for _, state in self.states)
        return (
            f"{self.name}: {self.size:,} arrivals, {len(self.states):,} states, "
            f"{len(self.resources):,} resources, {edges:,} state-edges"
        )


def layout_of(instance: Instance) -> Layout:
    """The instance as arrays. Internal, so that kernels may change what they need."""
    return instance._layout
