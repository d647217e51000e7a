"""Built-in instances, named like `toy` or `complete:n=64`."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from arrivals.builders import from_dict
from arrivals.instance import Arrival, Instance, State, require_vertices
from bounds.rational import read_whole
from bounds.runtime.errors import InputError, look_up, quoted


def toy() -> Instance:
    """Five arrivals and four resources: small enough to enumerate, with crucial and light edges."""
    return from_dict(
        {
            "a": {"here": ("1/2", ["v0"])},
            "b": {"here": ("1/2", ["v1"])},
            "c": {"always": (1, ["v0", "v1", "v2"])},
            "d": {"wide": ("7/10", ["v1", "v2", "v3"]), "narrow": ("3/10", ["v0", "v3"])},
            "e": {"wide": ("3/5", ["v2", "v3"]), "narrow": ("2/5", ["v3"])},
        }
    )


def complete(n: int) -> Instance:
    """n arrivals that can each use all of n resources, so that every marginal is 1/n."""
    require_vertices(n, "arrivals", "complete")
    return Instance((Arrival("request", (State("any", Fraction(1), tuple(f"v{j}" for j in range(n))),), n),))


FAMILIES: dict[str, Callable[..., Instance]] = {"toy": toy, "complete": complete}


def build_family(text: str) -> Instance:
    name, _, settings = text.partition(":")
    family = look_up("family", name, FAMILIES)
    keys = list(inspect.signature(family).parameters)
    given = [[part.strip() for part in setting.partition("=")] for setting in settings.split(",") if setting]
    if sorted(key for key, _, _ in given) != sorted(keys):
        usage = f"{name}:{','.join(f'{key}=…' for key in keys)}" if keys else name
        raise InputError(f"{quoted(text)}: these are not the family's keys; write {usage}")
    return replace(family(**{key: read_whole(value, f"{name}, {key}") for key, _, value in given}), name=text)
