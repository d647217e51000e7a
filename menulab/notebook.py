"""Results show themselves in a notebook as they do in a terminal.

Types and displays are named, not imported: the lower packages know nothing of display, and the import stays quick.
"""

import pkgutil
import sys
from functools import partial

DISPLAYS = {
    "arrivals.instance.Instance": "model:instance",
    "arrivals.logs.policy.Policy": "policies:policy",
    "arrivals.marginals.Marginals": "model:marginals",
    "arrivals.menu_rules.Menus": "model:menus",
    "bounds.blame.Contributions": "numbers:contributions",
    "bounds.constants.Constants": "numbers:constants",
    "bounds.hubs_report.HubReport": "numbers:hub",
    "bounds.inversion.Guarantee": "numbers:guarantee",
    "bounds.ladder.Ladder": "numbers:ladder",
    "bounds.pigeonhole.Band": "numbers:band",
    "bounds.worst_case.ShareBound": "bound:share_bound",
    "bounds.worst_case.SizeBound": "bound:size_bound",
    "lca.composition.Composition": "local:composition",
    "lca.matching_profile.MatchingProfile": "local:matching_profile",
    "lca.mis_profile.MisProfile": "local:mis_profile",
    "lca.profiles.QueryProfile": "local:query_profile",
    "menulab.auditing.Audit": "audit:audit_report",
    "menulab.backtesting.Backtest": "policies:backtest",
    "menulab.certification.Certification": "proof:certification_in_full",
    "menulab.fitting.PolicyFit": "policies:policy_fit",
    "menulab.losses.LossReport": "experiments:loss_report",
    "menulab.losses.MenuExport": "experiments:menu_export",
    "menulab.reproduction.Reproduction": "experiments:reproduction",
    "menulab.sweeps.Sweep": "experiments:sweep",
    "menulab.witnessing.WitnessReport": "witnesses:witness_report",
    "verify.even_loads.removal.Removal": "bound:removal",
    "verify.even_loads.running.InstanceBound": "bound:instance_bound",
    "verify.ledger.running.Entry": "audit:entry_details",
    "verify.optimum.best.BestRule": "optimum:best_rule",
    "verify.optimum.search.finds.SearchResult": "optimum:search_result",
    "witness.account.Account": "proof:account_table",
    "witness.crucial.Witness": "witnesses:bare_witness",
    "witness.hypotheses.Hypotheses": "proof:hypotheses",
    "witness.locality.Locality": "local:locality",
}


def _as_html(display: str, result: object) -> str:
    from menulab.display.html import to_html

    return str(to_html(pkgutil.resolve_name(f"menulab.display.{display}")(result)))


def register_displays() -> None:
    """Does nothing outside IPython."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None:
        for kind, display in DISPLAYS.items():
            shell.display_formatter.formatters["text/html"].for_type(kind, partial(_as_html, display))
