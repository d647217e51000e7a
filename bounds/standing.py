"""How far each statement about all instances can be trusted. Whatever shows one takes its standing from here."""

from typing import NamedTuple

PROVENANCE = "These results are this project's own, not the paper's. They are model-written, and not peer reviewed."
TRUST = "Where Coq checks one, you must still trust that its statement file says what the paper means."
COUNTEREXAMPLES = (
    "The paper's conjecture of a loss of O(1/k) is false. But the counterexamples are astronomically large, "
    "and say nothing against a loss near 1/k at practical sizes."
)


class Standing(NamedTuple):
    """A statement, and whether Coq checks it.

    Parameters
    ----------
    id
        Its key in JSON.
    name
        What the manual calls it.
    statement
        What it says, in one line.
    coq
        The name under which `verify/formal` states it, or None if it has a written proof only.
    """

    id: str
    name: str
    statement: str
    coq: str | None = None

    @property
    def checked(self) -> str:
        """The standing in words."""
        return "checked by Coq" if self.coq else "not machine-checked"

    def to_json(self) -> dict[str, object]:
        return {"id": self.id, "statement": self.statement, "machine_checked": self.coq is not None, "coq": self.coq}


THEOREM_1 = Standing(
    "theorem-1", "Theorem 1", "every rule with (D1) and (D2) has k (1 − ρ)³ ≤ (2 + 1/e) ρ", "Statement.Theorem1"
)
VAROPT = Standing("varopt", "VarOpt", "the default rule has (D1) and (D2)", "PivotalStatement.VarOptIsCovered")
INDEPENDENT_DRAWS = Standing(
    "sim", "Independent draws", "the rule sim has (D1) and (D2)", "CorollaryStatement.DrawsAreCovered"
)
THEOREM_2 = Standing("theorem-2", "Theorem 2", "some rule has k (1 − ρ)² ≤ 3ρ", "BestRuleStatement.Theorem2")
THEOREM_3A = Standing(
    "theorem-3a", "Theorem 3(a)", "on some instances every rule needs k ≥ ε^(−2+o(1))", "LowerStatement.ExponentHalf"
)
THEOREM_3B = Standing("theorem-3b", "Theorem 3(b)", "on some instances independent draws need k ≥ ε^(−3+o(1))")
RARE_HUBS = Standing("rare-hubs", "Rare hubs", "no rule can promise a loss below 1/(ek)", "HubStatement.RareHubLimit")

STANDINGS = (THEOREM_1, VAROPT, INDEPENDENT_DRAWS, THEOREM_2, THEOREM_3A, THEOREM_3B, RARE_HUBS)
