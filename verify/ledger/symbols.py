"""The paper's letters as SymPy symbols, and the ranges that most claims share."""

import sympy

from bounds.paper.parameters import QUARTER as QUARTER
from verify.ledger.methods.region import Range, above

eta, tau, tau_light, total, capped, crucial_mass = sympy.symbols("η τ τ⁻ Z Q x_C", positive=True)
# d bounds an arrival's crucial degree, and D is the cap.
degree, cap = sympy.symbols("d D", positive=True)
k, s, x = sympy.symbols("k s x", positive=True)

ETA = {eta: above(0, QUARTER)}
TAU = {tau: above(0, QUARTER)}
TOTAL = {total: above(0)}
# Λ_η(τ) is least at η = τ = 1/4.
CAP = {cap: Range(24)}
