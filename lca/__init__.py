"""Local computation: the probe model, truncated greedy MIS, local weighted matching, and their query profiles."""

from lca.composition import Composition, profile_composition
from lca.continuity import MarginalCurve, marginal_curve
from lca.graph import Graph, graph_from_edges
from lca.matching_profile import MatchingProfile
from lca.mis import IndependentSet, greedy_mis, mis_budget, mis_rule
from lca.mis_profile import MisProfile
from lca.oracle import Execution, Oracle, Probe, ProbeError, Rank, Rule, query
from lca.own_rules import profile_rule
from lca.parameters import MatchingParameters, matching_parameters
from lca.partner import Augmentation, matching_rule
from lca.profiles import QueryProfile
from lca.replay import LocalMatching, Stage, augmentations, local_matching
from lca.sources import load_graph
from lca.tally import Table

__all__ = [
    "Augmentation",
    "Composition",
    "Execution",
    "Graph",
    "IndependentSet",
    "LocalMatching",
    "MarginalCurve",
    "MatchingParameters",
    "MatchingProfile",
    "MisProfile",
    "Oracle",
    "Probe",
    "ProbeError",
    "QueryProfile",
    "Rank",
    "Rule",
    "Stage",
    "Table",
    "augmentations",
    "graph_from_edges",
    "greedy_mis",
    "load_graph",
    "local_matching",
    "marginal_curve",
    "matching_parameters",
    "matching_rule",
    "mis_budget",
    "mis_rule",
    "profile_composition",
    "profile_rule",
    "query",
]
