"""The proof's parameters at a given η and τ, each as a formula and as a number."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from bounds.constants import Constants, Overrides, derive_constants
from bounds.enclosure import Enclosure, Real, enclose
from bounds.formula import Formula, Value
from bounds.huge import Huge
from bounds.parameters import QUARTER, read_tau
from bounds.rational import Number, read_number, short_text
from bounds.runtime.errors import InputError, look_up

# Below this, 256 bits no longer separate the two sides of eq:new-b-small.
LEAST_ETA = Fraction(1, 10**20)

DEFINITIONS = {
    name: (lemma, Formula(text, name))
    for name, lemma, text in (
        ("eta", "sec:thresholds", "c_0*epsilon"),
        ("D", "lem:capping", "ceil(2*e/tau) + ceil(log2(1/eta))"),
        ("d", "lem:capping", "ceil(1/tau)"),
        ("K", "thm:prelim-transfer", "1 + 2*d*(D + 1)"),
        ("M", "thm:prelim-transfer", "1 + d*(D + d + 1)"),
        ("a", "thm:prelim-matching", "C_lca*ln(e/eta)^2/eta^2"),
        ("a_hat", "lem:witness", "C_loc*ln(e/eta)^2/eta^2"),
        ("Gamma", "thm:prelim-transfer", "C_dec*(1 + d^2*D*(D + d + 1))*D^(2*a_hat)"),
        ("A", "eq:new-Aeta", "C_4*ln(C_4/eta)^2/eta^2"),
        ("B", "sec:thresholds", "A + C_3"),
        ("m", "sec:thresholds", "ceil(1/eta)"),
        # The band, the three factors on the crucial edges, deletion and scaling, and the light completion.
        ("loss", "sec:thresholds", "eta + (1 - (1 - eta)^3) + (2*eta*(1 + eta)/(1 - eta) + eta) + 3*eta"),
    )
}
K_EPSILON = Formula("ceil(exp(exp(C/epsilon*ln(C/epsilon))))", "k_epsilon")


@dataclass(frozen=True, eq=False)
class Parameter:
    name: str
    lemma: str
    formula: Formula
    value: Value

    @property
    def expression(self) -> Any:
        """As a SymPy expression in the parameters before it."""
        return self.formula.expression

    @property
    def expanded(self) -> Any:
        """As a SymPy expression in η, τ and the constants."""
        from bounds.symbolic import symbol

        expression = self.expression
        for name in reversed(list(DEFINITIONS)[1:]):
            expression = expression.xreplace({symbol(name): formula_of(name).expression})
        return expression

    def to_json(self) -> dict[str, object]:
        return {"name": self.name, "lemma": self.lemma, "formula": self.formula.text, "value": self.value.to_json()}

    def _repr_latex_(self) -> str:
        from bounds.symbolic import latex, name_latex

        text = f"${name_latex(self.name)} = {latex(self.expression)} = {self.value.latex()}$"
        return text.replace(r"= {\approx}", r"\approx")

    def __repr__(self) -> str:
        return f"{self.name} = {self.formula} = {self.value}"


@dataclass(frozen=True, eq=False)
class Parameters:
    """`parameters["Gamma"]` is one parameter. D is Λ_η(τ), and a, a_hat, A and B are a_η, â_η, A_η and B_η."""

    constants: Constants
    tau: Fraction
    by_name: Mapping[str, Parameter]

    def __getitem__(self, name: str) -> Parameter:
        return look_up("parameter", name, self.by_name)

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self.by_name.values())

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.constants.assumed

    def to_json(self) -> dict[str, object]:
        return {
            "tau": enclose(self.tau).to_json(),
            "parameters": [each.to_json() for each in self],
            "assumed": list(self.assumed),
        }

    def _repr_latex_(self) -> str:
        rows = (each._repr_latex_().strip("$").replace(" = ", " &= ", 1) for each in self)
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))


def formula_of(name: str) -> Formula:
    return look_up("parameter", name, DEFINITIONS)[1]


def parameters_at(
    eta: Number | None = None,
    tau: Number = QUARTER,
    *,
    epsilon: Number | None = None,
    constants: Overrides | Constants | None = None,
) -> Parameters:
    """Every parameter at η, or at η = c_0 ε."""
    constants, tau = derive_constants(constants), read_tau(tau)
    values: dict[str, Value] = {**constants.values, "tau": enclose(tau)}
    values["eta"] = enclose(read_accuracy(eta, epsilon, constants))
    found = {}
    for name, (lemma, formula) in DEFINITIONS.items():
        values[name] = values[name] if name in values else formula.evaluate(values)
        found[name] = Parameter(name, lemma, formula, Huge.of(values[name]) if name == "Gamma" else values[name])
    return Parameters(constants, tau, found)


def read_accuracy(eta: Number | None, epsilon: Number | None, constants: Constants) -> Fraction:
    """η, given either itself or ε."""
    if (eta is None) == (epsilon is None):
        raise InputError("accuracy: exactly one of eta and epsilon is needed; give one, such as --epsilon 0.01")
    if eta is not None:
        value = read_number(eta, "eta")
        if not LEAST_ETA <= value <= QUARTER:
            raise InputError(f"eta: {short_text(value)} is out of range; choose η from 1e-20 to 1/4")
        return value
    value, ratio, most = read_number(epsilon, "epsilon"), constants["c_0"].value, constants["epsilon_0"].value
    if ratio.exact is None:
        raise InputError(f"c_0: {ratio} is not a fraction, and η = c_0 ε must be one; round c_0 down")
    if most.surely_below(value) or not LEAST_ETA <= ratio.exact * value <= QUARTER:
        raise InputError(
            f"epsilon: {short_text(value)} is out of range; choose ε up to ε_0 = {most}, "
            f"with η = {ratio} ε from 1e-20 to 1/4"
        )
    return ratio.exact * value


def total_loss(eta: Real) -> Enclosure:
    """The share of Z that the whole proof may lose, for 0 < η ≤ 1/4. It is 10 η + O(η²)."""
    eta = enclose(eta, "eta")
    if eta.surely_below(0) or enclose(QUARTER).surely_below(eta):
        raise InputError(f"eta: {eta.text(4)} is out of range; choose η from 0 to 1/4")
    return formula_of("loss").enclose({"eta": eta})
