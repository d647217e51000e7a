"""What Coq proves. Each theorem of `verify.formal` proves a claim of the paper, or else is a claim of its own."""

from bounds.standing import STANDINGS
from verify.formal.build import THEOREMS
from verify.ledger.claim import Scope, Section

section = Section("This project's theorems")

NOT_RUN = "a Coq proof exists, and was not run"
# A claim of the paper, and the theorems that together say all that it says.
_PROVES = {
    "thm:status-product": ("status_product",),
    "informal-theorem": ("sparsifier_exists",),
    "thm:needy-lower": ("needy_lower", "needy_limit"),
    "prop:hub-upper": ("hub_upper",),
}


def coq_proofs(id: str) -> dict[str, str]:
    """The theorems that prove a claim, each with the name of its statement. It is empty if one is missing."""
    names = _PROVES.get(id) or ((id.removeprefix("coq:"),) if id.startswith("coq:") else ())
    found = {each.name: each.statement for each in THEOREMS if each.name in names}
    return found if len(found) == len(names) else {}


for theorem in THEOREMS:
    if not any(theorem.name in names for names in _PROVES.values()):
        section.untested(f"coq:{theorem.name}", theorem.says.removeprefix("so "), NOT_RUN, Scope.FORMAL)
for each in STANDINGS:
    if not each.coq:
        section.untested(each.id, each.statement, "it has a written proof only, which no machine has checked")
