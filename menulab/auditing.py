"""`audit`: check the paper's statements, or a menu rule, by machine."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from arrivals.marginals import benchmark_marginals
from arrivals.menu_rules import RULES, MenuRule, read_rule
from arrivals.sources import Source, load
from bounds.rational import read_whole
from bounds.runtime.errors import InputError, look_up
from bounds.runtime.progress import Progress
from bounds.verdict import Verdict
from menulab.progress_bar import reporting
from verify.ledger.catalogue import CLAIMS, MAIN_THEOREM, beneath, find_claim
from verify.ledger.claim import Scope
from verify.ledger.derived import rule_claims
from verify.ledger.running import Entry, run_claims


@dataclass(frozen=True, eq=False)
class Link:
    """A claim in a chain of trust. `needed_by` is the nearest claim to the top that rests on it."""

    entry: Entry
    needed_by: str | None

    def to_json(self) -> dict[str, object]:
        entry = self.entry
        return {
            "id": entry.id,
            "verdict": entry.verdict.value,
            "scope": entry.claim.scope.value,
            "needed_by": self.needed_by,
            "trusts": entry.claim.trusts,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """`audit["lem:capping"]` is one of the `claims`.

    `chain` starts at the main theorem, or at the deduced claims that were asked for. `rules` has (D1) and (D2)
    for the built-in menu rules, in a whole audit only.
    """

    claims: tuple[Entry, ...]
    chain: tuple[Link, ...] = ()
    rules: tuple[Entry, ...] = ()
    seed: int = 0

    @property
    def failures(self) -> tuple[Entry, ...]:
        """The refuted claims that are no recorded slips, and those whose twin the check did not tell apart."""
        checked = {entry.id: entry for entry in (*self.claims, *(link.entry for link in self.chain))}
        return tuple(entry for entry in checked.values() if not entry.passed)

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(entry.verdict for entry in self.claims)
        return {verdict: counted[verdict] for verdict in Verdict}

    def __getitem__(self, id: str) -> Entry:
        return look_up("claim", id, {entry.id: entry for entry in self.claims})

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.claims)

    def to_json(self) -> dict[str, object]:
        return {
            "claims": [entry.to_json() for entry in self.claims],
            "chain": [link.to_json() for link in self.chain],
            "rules": [entry.to_json() for entry in self.rules],
            "failures": [entry.id for entry in self.failures],
            "passed": self.passed,
            "seed": self.seed,
        }

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        return f"audit {'passed' if self.passed else 'FAILED'}: {counts}"


def audit(
    *ids: str,
    rule: str | MenuRule | None = None,
    source: Source | None = None,
    k: int | None = None,
    twins: bool = False,
    seed: int = 0,
    progress: Progress | bool = True,
) -> Audit:
    """Check the claims with these ids, or all of them. With `twins`, each check also runs on its claim's false twin.

    With `rule`, check (D1) and (D2) for that menu rule: on the states of `source` or else on a grid of states, at the
    size `k` or else at 1, 2 and 3.
    """
    claims, seed = [find_claim(id) for id in ids], read_whole(seed, "seed", least=0)
    if rule is None and (source is not None or k is not None):
        raise InputError("source and k: they say where to check a menu rule; name one, such as --rule varopt")
    if rule is not None:
        size = read_rule(rule, 1 if k is None else k)
        k = None if k is None else size
    everything = not ids and rule is None
    with reporting(progress, "reading the ledger") as report:
        if rule is not None:
            marginals = None if source is None else benchmark_marginals(load(source), seed=seed, progress=report)
            claims += rule_claims(rule, marginals, k, report)
        claims = list(CLAIMS.values() if everything else dict.fromkeys(claims))
        rules = [claim for name in RULES for claim in rule_claims(name)] if everything else []
        found = run_claims([*claims, *rules], twins=twins, seed=seed, progress=report)
    tops = [CLAIMS[MAIN_THEOREM]] if everything else [claim for claim in claims if claim.scope is Scope.DEDUCED]
    return Audit(
        claims=tuple(found[claim.id] for claim in claims),
        chain=tuple(Link(found[id], needed_by) for id, needed_by in beneath(tops).items()),
        rules=tuple(found[claim.id] for claim in rules),
        seed=seed,
    )
