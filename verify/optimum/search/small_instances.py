"""All instances within limits on their size, and the small changes that lead from one to another."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from arrivals.files.instance_json import instance_to_json
from arrivals.model.builders import from_dict
from arrivals.model.instance import Instance
from menulab_base.errors import InputError
from verify.optimum.search.space import Candidate, instance_at

TRIES = 100


@dataclass
class _State:
    chance: Fraction
    neighbours: set[int]


@dataclass
class _Arrival:
    count: int
    states: list[_State]

    @property
    def reach(self) -> set[int]:
        return {to for state in self.states for to in state.neighbours}


_Draft = list[_Arrival]


@dataclass(frozen=True)
class SmallInstances:
    """At most so many arrivals (copies counted), resources and states each. Probabilities move by multiples of 1/grain.

    Only connected instances are proposed, since a union never loses more than its worst part.
    """

    k: int
    arrivals: int
    resources: int
    states: int
    grain: int
    start: Instance | None = None
    listing = None

    def __post_init__(self) -> None:
        if self.resources <= self.k:
            raise InputError(
                f"max-resources: menus of {self.k} keep all of {self.resources}; allow at least {self.k + 1}"
            )
        if self.start is not None and not self._admits(_draft_of(self.start)):
            raise InputError(
                f"start: {self.start!r} is outside the search; give a connected instance with a state of over "
                f"{self.k} neighbours, within --max-arrivals, --max-resources and --max-states"
            )

    @property
    def settings(self) -> dict[str, object]:
        limits = {"max_arrivals": self.arrivals, "max_resources": self.resources, "max_states": self.states}
        return {**limits, "grain": self.grain, "start": self.start and instance_to_json(self.start)}

    def draw(self, rng: Random, /) -> Instance:
        if self.start is not None:
            return _instance_of(_draft_of(self.start))
        # One arrival that can use everything makes the draft connected, and gives it a choice.
        used = list(range(rng.randint(self.k + 1, self.resources)))
        draft = [_Arrival(1, [_State(self._chance(rng), set(used))])]
        if rng.random() < 0.5:
            chance = self._chance(rng)
            draft += [_Arrival(1, [_State(chance, {to})]) for to in used[: self.arrivals - 1]]
        for _ in range(rng.randint(0, self.arrivals - len(draft))):
            draft.append(_Arrival(1, [_State(self._chance(rng), _some(used, rng))]))
        return _instance_of(draft)

    def near(self, point: Candidate, rng: Random, /) -> Instance:
        instance = instance_at(point)
        changes = (
            *(self._toggle_edge, self._nudge_one, self._nudge_alike) * 2,
            *(self._recount, self._add_arrival, self._split_state, self._clone_resource, self._drop_resource),
        )
        for _ in range(TRIES):
            draft = _draft_of(instance)
            for change in rng.choices(changes, k=rng.choice((1, 1, 2, 3))):
                if draft:
                    change(draft, rng)
                    draft = _tidied(draft)
            if self._admits(draft) and draft != _draft_of(instance):
                return _instance_of(draft)
        return instance

    def _admits(self, draft: _Draft) -> bool:
        return (
            any(len(state.neighbours) > self.k for arrival in draft for state in arrival.states)
            and sum(arrival.count for arrival in draft) <= self.arrivals
            and len(_used(draft)) <= self.resources
            and all(len(each.states) <= self.states and sum(s.chance for s in each.states) <= 1 for each in draft)
            and _is_connected(draft)
        )

    def _chance(self, rng: Random) -> Fraction:
        return Fraction(rng.randint(1, self.grain), self.grain)

    def _nudge(self, rng: Random) -> Fraction:
        return Fraction(rng.choice((-1, 1)) * rng.randint(1, max(1, self.grain // 8)), self.grain)

    def _toggle_edge(self, draft: _Draft, rng: Random) -> None:
        rng.choice(rng.choice(draft).states).neighbours ^= {rng.randrange(self.resources)}

    def _nudge_one(self, draft: _Draft, rng: Random) -> None:
        states, nudge = rng.choice(draft).states, self._nudge(rng)
        rng.choice(states).chance += nudge
        if len(states) > 1 and rng.random() < 0.5:
            rng.choice(states).chance -= nudge

    def _nudge_alike(self, draft: _Draft, rng: Random) -> None:
        """The best rule profits from any lopsidedness, so states of one degree must be able to move together."""
        model = rng.choice(rng.choice(draft).states)
        chance = model.chance + self._nudge(rng) * rng.randint(0, 1)
        for arrival in draft:
            for state in arrival.states:
                if len(state.neighbours) == len(model.neighbours):
                    state.chance = chance

    def _recount(self, draft: _Draft, rng: Random) -> None:
        """Add or remove a copy, and perhaps keep the expected number that are present."""
        arrival, change = rng.choice(draft), rng.choice((-1, 1))
        arrival.count += change
        if arrival.count and rng.random() < 0.5:
            for state in arrival.states:
                mean = state.chance * (arrival.count - change)
                state.chance = Fraction(round(mean * self.grain / arrival.count), self.grain)

    def _add_arrival(self, draft: _Draft, rng: Random) -> None:
        draft.append(_Arrival(1, [_State(self._chance(rng), _some(_used(draft), rng))]))

    def _split_state(self, draft: _Draft, rng: Random) -> None:
        arrival = rng.choice(draft)
        state = rng.choice(arrival.states)
        share = min(state.chance, self._chance(rng))
        state.chance -= share * rng.randint(0, 1)
        arrival.states.append(_State(share, _some(_used(draft), rng)))

    def _clone_resource(self, draft: _Draft, rng: Random) -> None:
        """Give a resource a twin, and the twin its own copy of any arrival that uses nothing else."""
        old, new = rng.choice(_used(draft)), max(_used(draft)) + 1
        for arrival in list(draft):
            if arrival.reach == {old}:
                draft.append(_Arrival(arrival.count, [_State(state.chance, {new}) for state in arrival.states]))
                continue
            for state in arrival.states:
                if old in state.neighbours:
                    state.neighbours.add(new)

    def _drop_resource(self, draft: _Draft, rng: Random) -> None:
        dropped = rng.choice(_used(draft))
        for arrival in draft:
            for state in arrival.states:
                state.neighbours.discard(dropped)


def _used(draft: _Draft) -> list[int]:
    return sorted({to for arrival in draft for to in arrival.reach})


def _some(resources: list[int], rng: Random) -> set[int]:
    return set(rng.sample(resources, rng.choice((1, len(resources), rng.randint(1, len(resources))))))


def _is_connected(draft: _Draft) -> bool:
    reached, reaches = draft[0].reach, [arrival.reach for arrival in draft]
    for _ in draft:
        reached = reached.union(*(reach for reach in reaches if reach & reached))
    return len(reached) == len(_used(draft))


def _tidied(draft: _Draft) -> _Draft:
    """Without what cannot occur, and with equal states and equal arrivals merged."""
    counts: dict[tuple[tuple[tuple[int, ...], Fraction], ...], int] = {}
    for arrival in draft:
        chances: dict[tuple[int, ...], Fraction] = {}
        for state in arrival.states:
            if state.chance > 0 and (neighbours := tuple(sorted(state.neighbours))):
                chances[neighbours] = chances.get(neighbours, Fraction(0)) + state.chance
        if chances and arrival.count:
            key = tuple(sorted(chances.items()))
            counts[key] = counts.get(key, 0) + arrival.count
    return [_Arrival(count, [_State(chance, set(to)) for to, chance in key]) for key, count in sorted(counts.items())]


def _draft_of(instance: Instance) -> _Draft:
    number = {resource: index for index, resource in enumerate(instance.resources)}
    return _tidied(
        [
            _Arrival(each.count, [_State(s.probability, {number[to] for to in s.neighbours}) for s in each.states])
            for each in instance.arrivals
        ]
    )


def _instance_of(draft: _Draft) -> Instance:
    draft = _tidied(draft)
    names = {to: f"v{index}" for index, to in enumerate(_used(draft))}
    arrivals = {
        f"a{i}": {f"s{t}": (s.chance, [names[to] for to in sorted(s.neighbours)]) for t, s in enumerate(each.states)}
        for i, each in enumerate(draft)
    }
    built = from_dict(arrivals, counts={f"a{i}": each.count for i, each in enumerate(draft)})
    return Instance(built.arrivals, tuple(names.values()), "candidate")
