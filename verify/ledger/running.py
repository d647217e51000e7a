"""Run claims, and pass weak verdicts up to the theorems that are deduced from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bounds.runtime.progress import Progress, silent
from bounds.verdict import Verdict
from verify.ledger.catalogue import CLAIMS, beneath
from verify.ledger.claim import Claim, Scope
from verify.ledger.evidence import Evidence, Method


@dataclass(frozen=True, eq=False)
class Entry:
    """A claim with what its check found. `twin` is what the same check found on its twin, if that was run."""

    claim: Claim
    evidence: Evidence
    twin: Evidence | None = None

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @property
    def method(self) -> Method:
        return self.evidence.method

    @property
    def domain(self) -> str:
        """What the verdict covers."""
        limits = {
            Scope.CLASS: "only for {}",
            Scope.SAMPLES: "only on samples: {}",
            Scope.STEP: "given the claims that it rests on, for {}",
            Scope.DEDUCED: "deduced from the claims that it rests on, for {}",
        }
        return limits.get(self.claim.scope, "{}").format(self.claim.domain)

    @property
    def twin_behaves(self) -> bool:
        """A false twin must be refuted, and the correction of a slip must hold."""
        if self.twin is None:
            return True
        return self.twin.verdict.holds if self.claim.slip else self.twin.verdict is Verdict.REFUTED

    @property
    def passed(self) -> bool:
        return (self.verdict is not Verdict.REFUTED or bool(self.claim.slip)) and self.twin_behaves

    def to_json(self) -> dict[str, object]:
        claim = self.claim
        document = {**claim.to_json(), "domain": self.domain, **self.evidence.to_json()}
        return document | ({} if self.twin is None else {"twin_result": self.twin.to_json()})

    def __repr__(self) -> str:
        return f"{self.id}: {self.verdict} ({self.method}, {self.claim.scope})"


def run_claims(
    claims: Sequence[Claim], *, twins: bool = False, seed: int = 0, progress: Progress = silent
) -> dict[str, Entry]:
    """These claims, and all that a deduced one among them rests on."""
    premises = beneath(claim for claim in claims if claim.scope is Scope.DEDUCED)
    wanted = {id: claim for id, claim in CLAIMS.items() if id in premises} | {claim.id: claim for claim in claims}
    asked, found = {claim.id for claim in claims}, {}
    for done, (id, claim) in enumerate(wanted.items()):
        progress("checking claims", done, len(wanted))
        twin = claim.run(seed, twin=True) if twins and id in asked and claim.twin else None
        found[id] = Entry(claim, claim.run(seed), twin)
    progress("checking claims", len(wanted), len(wanted))
    return {id: _deduced(entry, found) if entry.claim.scope is Scope.DEDUCED else entry for id, entry in found.items()}


def _deduced(entry: Entry, found: dict[str, Entry]) -> Entry:
    """No better than the weakest claim beneath. A refuted premise breaks the proof, and does not refute the theorem."""
    if not entry.verdict.holds:
        return entry
    premises = [found[id] for id in beneath([entry.claim]) if id != entry.id]
    if broken := next((each for each in premises if not each.verdict.holds), None):
        verdict, reason = Verdict.UNDECIDED, f"it rests on {broken.id}, which is {broken.verdict}"
    else:
        listed, sampled = (
            sum(each.claim.scope is scope for each in premises) for scope in (Scope.CLASS, Scope.SAMPLES)
        )
        verdict = Verdict.SUPPORTED if listed or sampled else Verdict.PROVED
        reason = (
            f"its own arithmetic is proved; of the {len(premises)} claims beneath it, {listed} are proved for listed "
            f"cases only and {sampled} are sampled"
        )
    return replace(entry, evidence=replace(entry.evidence, verdict=verdict, reason=reason))
