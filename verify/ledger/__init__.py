"""The claim ledger: each statement of the paper, with a check that can fail."""

from verify.ledger.catalogue import CLAIMS, find_claim
from verify.ledger.claim import Claim, Scope, Twin
from verify.ledger.evidence import Case, Evidence, Method, ScalarStep
from verify.ledger.running import Entry

# The name that programs outside the project import.
Step = ScalarStep

__all__ = ["CLAIMS", "Case", "Claim", "Entry", "Evidence", "Method", "Scope", "Step", "Twin", "find_claim"]
