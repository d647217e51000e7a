"""Which step makes k so large: log₁₀ log₁₀ k split into parts, and its response to each constant."""

from dataclasses import dataclass
from fractions import Fraction

from bounds.constants import derive_constants
from bounds.descent import Descent
from bounds.enclosure import Enclosure, enclose
from bounds.ladder import Ladder
from bounds.parameters import QUARTER
from bounds.runtime.errors import InputError
from bounds.runtime.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Share:
    """A factor of B_η adds m log₁₀(factor) to log₁₀ log₁₀ k."""

    name: str
    origin: str
    amount: Enclosure


@dataclass(frozen=True, eq=False)
class Response:
    """The change in log₁₀ log₁₀ k when one constant is halved or doubled; None if that leaves a formula's domain."""

    name: str
    halved: Enclosure | None
    doubled: Enclosure | None


@dataclass(frozen=True, eq=False)
class Contributions:
    """The shares add up to `total`, which is log₁₀ log₁₀ k."""

    total: Enclosure
    shares: tuple[Share, ...]
    responses: tuple[Response, ...]

    def to_json(self) -> dict[str, object]:
        return {
            "shares": [{"name": s.name, "origin": s.origin, "amount": s.amount.to_json()} for s in self.shares],
            "responses": [
                {
                    "name": each.name,
                    "halved": None if each.halved is None else each.halved.to_json(),
                    "doubled": None if each.doubled is None else each.doubled.to_json(),
                }
                for each in self.responses
            ],
        }


def contributions(ladder: Ladder, *, progress: Progress = silent) -> Contributions:
    """Responses hold ε = η/c_0 fixed, so a constant that moves c_0 moves η. The largest come first."""
    responses = []
    for done, constant in enumerate(ladder.constants):
        progress("varying each constant", done, len(ladder.constants.by_name))
        changes = (_change(ladder, constant.name, factor) for factor in (Fraction(1, 2), Fraction(2)))
        responses.append(Response(constant.name, *changes))
    responses.sort(
        key=lambda each: -max((abs(c.value) for c in (each.halved, each.doubled) if c is not None), default=0)
    )
    return Contributions(ladder.log10_log10_k, _shares(ladder), tuple(responses))


def _shares(ladder: Ladder) -> tuple[Share, ...]:
    value, eta = ladder.constants.values, enclose(ladder.eta)
    if ladder.what_if.gamma is not None:
        return (Share("Γ", "the what-if", ladder.log10_log10_k),)
    if ladder.what_if.A is not None:
        factors = [("B_η", "the what-if", ladder.B)]
    else:
        chain = [
            ("C_lca", "the local matching rule", value["C_lca"]),
            ("C_loc/C_lca", "the witness's finer accuracy", value["C_loc"] / value["C_lca"]),
            ("C_4/C_loc", "the product R⁺R⁻ in Γ", value["C_4"] / value["C_loc"]),
        ]
        if {"C_4", "C_loc"} & ladder.constants.overrides.keys():
            chain = [("C_4", "the override", value["C_4"])]
        factors = [*chain, ("η⁻²", "sweeps × augmentation length", eta**-2)]
        if ladder.A.low > 0:
            factors.append(("ln²(C_4/η)", "the form of eq:new-Aeta", (value["C_4"] / eta).log() ** 2))
    shares = [Share(name, origin, ladder.rungs * factor.log(10)) for name, origin, factor in factors]
    return (*shares, Share("the rest", "ρ_0, Λ and C_3", ladder.log10_log10_k - sum(each.amount for each in shares)))


def _change(ladder: Ladder, name: str, factor: Fraction) -> Enclosure | None:
    before = ladder.constants
    try:
        after = derive_constants({**before.overrides, name: before[name].value * factor})
        eta = (ladder.eta * after["c_0"].value / before["c_0"].value).exact
        if eta is None or eta > QUARTER:
            return None
        descent = Descent(eta, after, ladder.what_if)
        if eta == ladder.eta and all(after[each].value.same_as(before[each].value) for each in descent.constants_used):
            return enclose(0)
        return descent.k.log10_log10 - ladder.log10_log10_k
    except InputError:
        return None
