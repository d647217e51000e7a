"""The construction, stage by stage: bands, capping, the witness, residual fitting and light completion."""

from witness.account import Account, Step, draw_up_account
from witness.bands import Bands, split_bands
from witness.capping import Capping, cap_crucial
from witness.crucial import Witness, solve_witness
from witness.fitting import FittedPlan, fit_residual
from witness.hypotheses import check_hypotheses
from witness.iteration import TracePoint
from witness.local_matcher import LocalMatcher
from witness.locality import Locality, measure_locality
from witness.matcher import Matcher
from witness.prices import prices_at
from witness.realization import Draw, Realization, Realizations, realize
from witness.response import respond
from witness.scoring import ScoredGraph
from witness.thresholds import Choice, Trial, choose_thresholds

__all__ = [
    "Account",
    "Bands",
    "Capping",
    "Choice",
    "Draw",
    "FittedPlan",
    "LocalMatcher",
    "Locality",
    "Matcher",
    "Realization",
    "Realizations",
    "ScoredGraph",
    "Step",
    "TracePoint",
    "Trial",
    "Witness",
    "cap_crucial",
    "check_hypotheses",
    "choose_thresholds",
    "draw_up_account",
    "fit_residual",
    "measure_locality",
    "prices_at",
    "realize",
    "respond",
    "solve_witness",
    "split_bands",
]
