"""A claim, its false twin, and the sections that collect claims."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from bounds.runtime.errors import InputError
from verify.ledger.evidence import Evidence, Method
from verify.ledger.methods.judging import Item, judge

Check = Callable[..., Iterable[Item]]


class Scope(StrEnum):
    """How far a verdict reaches."""

    WHOLE = "whole domain"
    STEP = "given its premises"
    DEDUCED = "deduced"
    CLASS = "listed cases only"
    SAMPLES = "samples only"


_METHODS = {Scope.CLASS: Method.ENUMERATION, Scope.SAMPLES: Method.SAMPLING}


class Twin:
    """A false variant of a claim: what is changed, and the arguments with which the same check tests it."""

    def __init__(self, change: str, /, **arguments: object) -> None:
        self.change, self.arguments = change, arguments


@dataclass(frozen=True, eq=False)
class Claim:
    """One statement, under the paper's label where it has one.

    `trusts` is the part of the argument that the check does not reach, and `assumes` gives the values taken for
    constants that the paper leaves unnamed. `slip` is the correction, if the statement is a recorded slip.
    """

    id: str
    section: str
    statement: str
    domain: str
    scope: Scope
    rests_on: tuple[str, ...]
    twin: Twin | None = field(repr=False)
    check: Check = field(repr=False)
    trusts: str = ""
    assumes: Mapping[str, str] = field(default_factory=dict)
    slip: str = ""

    def run(self, seed: int = 0, *, twin: bool = False) -> Evidence:
        """Run the check on the claim, or on its twin."""
        arguments: dict[str, object] = {"seed": seed} if self.scope is Scope.SAMPLES else {}
        if twin:
            if self.twin is None:
                raise InputError(f"claim: {self.id} has no twin; run it without one")
            arguments |= self.twin.arguments
        return judge(self.check(**arguments), _METHODS.get(self.scope, Method.SYMBOLIC))

    def to_json(self) -> dict[str, object]:
        return {
            **{name: getattr(self, name) for name in ("id", "section", "statement", "domain", "trusts", "slip")},
            "scope": self.scope.value,
            "rests_on": list(self.rests_on),
            "assumed": dict(self.assumes),
            "twin": self.twin and self.twin.change,
        }


class Section:
    """The claims of one section of the proof, in the order in which they are declared."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.claims: list[Claim] = []

    def claim(
        self,
        id: str,
        statement: str,
        scope: Scope,
        domain: str,
        twin: Twin,
        *,
        rests_on: str = "",
        trusts: str = "",
        assumes: Mapping[str, str] | None = None,
        slip: str = "",
    ) -> Callable[[Check], Check]:
        """Declare the function below to be the claim's check. `rests_on` holds ids, separated by spaces."""

        def declare(check: Check) -> Check:
            premises, assumed = tuple(rests_on.split()), assumes or {}
            self.claims.append(
                Claim(id, self.title, statement, domain, scope, premises, twin, check, trusts, assumed, slip)
            )
            return check

        return declare
