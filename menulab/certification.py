"""`certify`: the whole proof on one instance."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from arrivals.benchmarks import Benchmark
from arrivals.instance import Instance, layout_of
from arrivals.marginals import benchmark_marginals, marginal_sample_count
from arrivals.menu_rules import MenuRule, Menus, build_menus, read_rule
from arrivals.sources import Source, load
from bounds.parameters import read_eta
from bounds.rational import Number, fraction_text, read_whole
from bounds.runtime.atomic import require_outputs, write_atomically
from bounds.runtime.progress import Progress
from bounds.verdict import Finding
from menulab.progress_bar import reporting
from menulab.witnessing import locality_of, settings_to_json, witness_to_json
from verify.certificate import CheckResult, certificate_document, check_document, write_certificate
from verify.lp import LpCheck, check_by_lp
from witness.account import Account, account_sample_count, draw_up_account
from witness.capping import cap_crucial
from witness.crucial import Witness, samples_for_loads, solve_witness
from witness.fitting import FittedPlan, fit_residual
from witness.hypotheses import check_hypotheses
from witness.locality import Locality
from witness.matcher import Matcher, read_matcher
from witness.realization import realize
from witness.thresholds import Trial, choose_thresholds, read_thresholds


@dataclass(frozen=True, eq=False)
class Certification:
    """Every stage of one run. `verdict` is the checker's word on the certificate, and `lower_bound` is its claim:
    a bound on E ν(H) if `enumerated`, and otherwise on the mean of ν(H) over the outcomes in the file.
    """

    menus: Menus
    trials: tuple[Trial, ...] = field(repr=False)
    plan: FittedPlan = field(repr=False)
    account: Account
    hypotheses: tuple[Finding, ...] = field(repr=False)
    lp: LpCheck = field(repr=False)
    verdict: CheckResult
    locality: Locality | None = field(default=None, repr=False)

    @property
    def instance(self) -> Instance:
        return self.menus.instance

    @property
    def witness(self) -> Witness:
        return self.plan.witness

    @property
    def enumerated(self) -> bool:
        return self.lp.realizations.samples is None

    @property
    def lower_bound(self) -> Fraction:
        return self.lp.realizations.value

    @property
    def passed(self) -> bool:
        """Whether the LP checks and the checker both accept. The theorem's hypotheses need not hold for this."""
        return self.lp.passed and self.verdict.valid

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate file."""
        write_certificate(self.lp, path)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the account and its pictures as one HTML page that needs no network."""
        from menulab.report import report_page

        write_atomically(Path(path), report_page(self))

    def to_json(self) -> dict[str, object]:
        account = self.account
        quantities = ("benchmark", "crucial", "intermediate", "light", "certificate", "retained", "full")
        return {
            **{name: getattr(account, name).to_json() for name in quantities},
            "steps": [{"name": s.name, "loss": s.loss.to_json(), "allowance": s.allowance} for s in account.steps],
            "hypotheses": [finding.to_json() for finding in self.hypotheses],
            "settings": {"k": self.menus.k, "rule": self.menus.rule, **settings_to_json(self.witness)},
            "trials": [
                {"tau": str(each.tau), "tau_light": str(each.tau_light), "certificate": each.certificate.to_json()}
                for each in self.trials
            ],
            "witness": witness_to_json(self.witness),
            "locality": self.locality and self.locality.to_json(),
            "checks": {
                "passed": self.passed,
                "outcomes": len(self.lp.optima),
                "enumerated": self.enumerated,
                "lower_bound": fraction_text(self.lower_bound),
                "lp_failures": list(self.lp.failures),
                **self.verdict.to_json(),
            },
        }


def certify(
    source: Source,
    k: int,
    *,
    eta: Number = "1/10",
    tau: Number | None = None,
    tau_light: Number | None = None,
    cap: int | None = None,
    rule: str | MenuRule = "varopt",
    benchmark: str | Benchmark | None = None,
    matcher: str | Matcher = "exact",
    samples: int | None = None,
    marginal_samples: int | None = None,
    effort: Number = "1/20",
    arrivals: int | None = None,
    presence: Number | None = None,
    out: str | os.PathLike[str] | None = None,
    report: str | os.PathLike[str] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> Certification:
    """Build the certificate Y for menus of size k, account for its value, and check it.

    The arguments are the options of `menulab certify`. The file `out` is written only if the checks pass.
    """
    # Whatever can be refused is refused before the long work.
    k, eta, matcher = read_rule(rule, k), read_eta(eta), read_matcher(matcher)
    tau, tau_light = read_thresholds(tau, tau_light)
    cap = None if cap is None else read_whole(cap, "cap")
    wanted = samples_for_loads(eta, effort)
    require_outputs(source, out, report)
    with reporting(progress) as bar:
        instance = load(source, arrivals=arrivals, presence=presence)
        account_sample_count(samples, layout_of(instance).sample_cost())
        marginal_samples = marginal_sample_count(instance, benchmark, marginal_samples, *wanted)
        marginals = benchmark_marginals(instance, benchmark, samples=marginal_samples, seed=seed, progress=bar)
        menus = build_menus(marginals, k, rule, progress=bar)
        choice = choose_thresholds(
            marginals, menus, eta, tau=tau, tau_light=tau_light, cap=cap, matcher=matcher, seed=seed, progress=bar
        )
        capping = cap_crucial(choice.bands, eta, cap, progress=bar)
        plan = fit_residual(solve_witness(capping, matcher=matcher, effort=effort, seed=seed, progress=bar))
        locality = locality_of(plan.witness, seed, bar)
        account = draw_up_account(plan, menus, samples=samples, seed=seed, progress=bar)
        lp = check_by_lp(realize(plan, menus, seed=seed, progress=bar), progress=bar)
        bar("checking the certificate", 0, 2)
        verdict = check_document(certificate_document(lp))
        bar("checking the certificate", 1, 2)
        hypotheses = check_hypotheses(plan.witness, menus, account, locality)
        bar("checking the certificate", 2, 2)
        result = Certification(menus, choice.trials, plan, account, hypotheses, lp, verdict, locality)
        if out is not None and result.passed:
            result.write(out)
        if report is not None:
            bar("drawing the report", 0, 1)
            result.write_report(report)
            bar("drawing the report", 1, 1)
    return result
