"""The proof's constants as a graph: override any, and what depends on it follows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from bounds.constant_table import IMPORTED, RULES, Rule
from bounds.enclosure import ZERO, Enclosure, Real, enclose
from bounds.formula import Formula
from bounds.rational import Number
from bounds.runtime.errors import InputError, look_up
from bounds.verdict import Verdict

if TYPE_CHECKING:
    from bounds.definitions import Parameters

RULE_OF = {rule.name: rule for rule in RULES}
MOST_VALUE = enclose(10) ** 100

Overrides = Mapping[str, Real]


@dataclass(frozen=True, eq=False)
class Constant:
    """`formula` derives the value from `depends_on`. `verdict` says whether the value meets its constraint."""

    name: str
    lemma: str
    meaning: str
    formula: Formula
    constraint: str
    depends_on: tuple[str, ...]
    value: Enclosure
    bound: Enclosure
    overridden: bool
    verdict: Verdict

    @property
    def admitted(self) -> bool:
        return self.verdict is Verdict.PROVED

    @property
    def symbol(self) -> str:
        """In LaTeX."""
        from bounds.symbolic import name_latex

        return name_latex(self.name)

    @property
    def need(self) -> str:
        """The constraint with its parents' values put in."""
        return _constraint(RULE_OF[self.name], self.bound)

    def to_json(self) -> dict[str, object]:
        return {
            "name": self.name,
            "value": self.value.to_json(),
            "depends_on": list(self.depends_on),
            "lemma": self.lemma,
            "meaning": self.meaning,
            "formula": self.formula.text,
            "constraint": self.constraint,
            "bound": self.bound.to_json(),
            "overridden": self.overridden,
            "admitted": self.admitted,
        }

    def _repr_latex_(self) -> str:
        from bounds.symbolic import latex

        derived = "" if self.overridden or not self.depends_on else f"{latex(self.formula.expression)} = "
        return f"${self.symbol} = {derived}{self.value.latex()}$".replace(r"= {\approx}", r"\approx")


@dataclass(frozen=True, eq=False)
class Constants:
    """All constants, parents first. `constants["C_4"]` is one of them."""

    by_name: Mapping[str, Constant]

    def __getitem__(self, name: str) -> Constant:
        return look_up("constant", name, self.by_name)

    def __iter__(self) -> Iterator[Constant]:
        return iter(self.by_name.values())

    @property
    def values(self) -> dict[str, Enclosure]:
        return {each.name: each.value for each in self}

    @property
    def overrides(self) -> dict[str, Enclosure]:
        return {each.name: each.value for each in self if each.overridden}

    @property
    def admitted(self) -> bool:
        """Whether every value meets its constraint, so that the proof goes through with them."""
        return all(each.admitted for each in self)

    @property
    def assumed(self) -> tuple[str, ...]:
        """The imported theorems, the free choices and the overrides."""
        free = (each for each in self if RULE_OF[each.name].choice or not each.depends_on)
        chosen = ", ".join(f"{each.name} = {each.value}" for each in free if not each.overridden)
        overrides = (
            f"{each.name} = {each.value} is an override"
            + ("" if each.admitted else f" that the proof does not admit: it needs {each.need}")
            for each in self
            if each.overridden
        )
        return (
            *IMPORTED,
            f"logarithms are natural, and the constants start from {chosen or 'the overrides'}",
            *overrides,
        )

    def parameters(
        self, eta: Number | None = None, tau: Number = "1/4", *, epsilon: Number | None = None
    ) -> "Parameters":
        """Every parameter at η, or at η = c_0 ε, under these constants."""
        from bounds.definitions import parameters_at

        return parameters_at(eta, tau, epsilon=epsilon, constants=self)

    def to_json(self) -> dict[str, object]:
        return {
            "constants": [each.to_json() for each in self],
            "admitted": self.admitted,
            "assumed": list(self.assumed),
        }

    def __repr__(self) -> str:
        return f"Constants({', '.join(f'{each.name}={each.value}' for each in self)})"


def derive_constants(overrides: "Overrides | Constants | None" = None) -> Constants:
    """Derive every constant from its parents, except those given. A text may be a formula, such as `10^6`."""
    if isinstance(overrides, Constants):
        return overrides
    if not overrides:
        return _defaults()
    return _derive({look_up("constant", name, RULE_OF).name: _read(name, given) for name, given in overrides.items()})


@cache
def _defaults() -> Constants:
    return _derive({})


def _read(name: str, given: Real) -> Enclosure:
    value = Formula(given, name).enclose() if isinstance(given, str) else enclose(given, name)
    if not (ZERO.surely_below(value) and value.surely_below(MOST_VALUE) and (1 / value).surely_below(MOST_VALUE)):
        raise InputError(f"{name}: {value.text(4)} is out of range; choose a value between 1e-100 and 1e100")
    return value


@cache
def _formulas(rule: Rule) -> tuple[Formula, Formula]:
    """The bound, and the value."""
    bound = rule.least or rule.most
    return Formula(bound, rule.name), Formula(rule.choice or (f"ceil({bound})" if rule.whole else bound), rule.name)


def _constraint(rule: Rule, bound: Formula | Enclosure) -> str:
    if rule.least and rule.most:
        return f"{bound} ≤ {rule.name} ≤ {rule.most}"
    return f"{rule.name} {'≥' if rule.least else '≤'} {bound}"


def _meets(rule: Rule, value: Enclosure, bound: Enclosure) -> bool:
    if not rule.least:
        return value <= bound
    return value >= bound and (rule.most is None or value <= rule.most)


def _derive(overrides: Mapping[str, Enclosure]) -> Constants:
    values: dict[str, Enclosure] = {}
    constants = {}
    for rule in RULES:
        limit, formula = _formulas(rule)
        bound, overridden = limit.enclose(values), rule.name in overrides
        values[rule.name] = value = overrides[rule.name] if overridden else formula.enclose(values)
        # A value that was derived from its bound meets it, though their enclosures overlap.
        verdict = Verdict.PROVED
        if overridden or rule.choice:
            verdict = Verdict.of_comparison(partial(_meets, rule, value, bound))
        constants[rule.name] = Constant(
            name=rule.name,
            lemma=rule.lemma,
            meaning=rule.meaning,
            formula=formula,
            constraint=_constraint(rule, limit),
            depends_on=tuple(dict.fromkeys(limit.names + formula.names)),
            value=value,
            bound=bound,
            overridden=overridden,
            verdict=verdict,
        )
    return Constants(constants)
