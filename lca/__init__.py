"""Local computation: the probe model, truncated greedy MIS, local weighted matching, and their query profiles."""

from lca.graph import Graph, graph_from_edges
from lca.mis import IndependentSet, greedy_mis, mis_budget, mis_rule
from lca.oracle import Execution, Oracle, Probe, ProbeError, Rank, Rule, query
from lca.parameters import MatchingParameters, matching_parameters
from lca.partner import Augmentation, matching_rule
from lca.replay import LocalMatching, Stage, augmentations, local_matching
from lca.sources import load_graph

__all__ = [
    "Augmentation",
    "Execution",
    "Graph",
    "IndependentSet",
    "LocalMatching",
    "MatchingParameters",
    "Oracle",
    "Probe",
    "ProbeError",
    "Rank",
    "Rule",
    "Stage",
    "augmentations",
    "graph_from_edges",
    "greedy_mis",
    "load_graph",
    "local_matching",
    "matching_parameters",
    "matching_rule",
    "mis_budget",
    "mis_rule",
    "query",
]
