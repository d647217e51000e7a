"""Where a search looks."""

from collections.abc import Sequence
from random import Random
from typing import Protocol

from arrivals.built_in.families import build_family
from arrivals.model.instance import Instance

# An instance, or the name of a member of a family.
Candidate = Instance | str


def instance_at(point: Candidate) -> Instance:
    return build_family(point) if isinstance(point, str) else point


class Space(Protocol):
    @property
    def settings(self) -> dict[str, object]:
        """All that defines the space, as JSON."""

    @property
    def listing(self) -> Sequence[Candidate] | None:
        """Every point, where they are few enough to try them all."""

    def draw(self, rng: Random, /) -> Candidate:
        """A point to start a run from."""

    def near(self, point: Candidate, rng: Random, /) -> Candidate:
        """A small change of a point."""
