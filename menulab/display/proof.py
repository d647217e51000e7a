"""What `certify` and `witness` show."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from arrivals.marginals import Marginals
from bounds.quantity import Quantity, Sampled
from bounds.rational import short_text, size_text
from menulab.certification import Certification
from menulab.display.local import locality, matcher_settings
from menulab.display.parts import QUANTITY_HEADERS, Part, benchmark_line, findings, line, quantity_rows, table
from menulab.witnessing import WitnessReport
from witness.account import Account
from witness.crucial import Witness
from witness.prices import relative
from witness.response import Responder

MOST_ROWS = 12


def _summary(marginals: Marginals) -> Iterator[Text]:
    instance, total = marginals.instance, marginals.total
    yield line(repr(instance), "bold")
    if absent := [f"{each.name} {short_text(each.absence)}" for each in instance.arrivals if each.absence]:
        more = f", and {len(absent) - 5:,} more" if len(absent) > 5 else ""
        yield line(f"Chance of absence: {', '.join(absent[:5])}{more}")
    yield benchmark_line(marginals.benchmark, total.samples if isinstance(total, Sampled) else None)


def _matcher(witness: Witness) -> Iterator[Part]:
    if parameters := Responder(witness.capping, witness.matcher).local_parameters:
        yield from matcher_settings(parameters)


def _convergence(witness: Witness) -> Text:
    state = "converged" if witness.converged else "NOT converged"
    numbers = f"residual {witness.residual:.2g}, tolerance {witness.tolerance:.2g}"
    return line(f"Witness: {state} ({numbers}): {witness.status}", "" if witness.converged else "yellow")


def certification(result: Certification) -> Iterator[Part]:
    capping, bands = result.witness.capping, result.witness.capping.bands
    yield from _summary(bands.marginals)
    yield line(
        f"Menus: {result.menus.rule}, k = {size_text(result.menus.k)}.  η = {short_text(capping.eta)}, "
        f"τ = {short_text(bands.tau)}, τ⁻ = {short_text(bands.tau_light)}, D = {size_text(capping.cap)}"
    )
    yield line(
        f"State-edges: {bands.crucial.sum():,} crucial, {bands.intermediate.sum():,} intermediate, "
        f"{bands.light.sum():,} light"
    )
    yield from _matcher(result.witness)
    yield _convergence(result.witness)
    if result.trials:
        chosen = (bands.tau, bands.tau_light)
        rows = (
            (
                short_text(t.tau),
                short_text(t.tau_light),
                str(t.certificate),
                "chosen" * ((t.tau, t.tau_light) == chosen),
            )
            for t in result.trials
        )
        yield from table("Thresholds tried, on separate samples", (">τ", ">τ⁻", ">E|Y|", ""), rows)
    yield from account_table(result.account)
    yield from findings("The theorem's hypotheses at these numbers (Y is feasible regardless)", result.hypotheses)
    if result.locality:
        yield from locality(result.locality)
    yield from (Text(), line("Checks", "bold"))
    if result.lp.passed:
        yield line(f"LP: on each of {len(result.lp.optima):,} outcomes, Y is feasible on H and |Y| ≤ LP optimum = ν(H)")
    for failure in result.lp.failures[:MOST_ROWS]:
        yield line(f"LP FAILED on {failure}", "red")
    valid = result.verdict.valid
    yield line(f"Certificate{'' if valid else ' REJECTED'}: {result.verdict.reason}", "green" if valid else "red")
    if result.enumerated:
        yield line("The bound fixes one draw of the marks for each outcome, so it differs a little from E|Y|.", "dim")


def account_table(account: Account) -> Iterator[Part]:
    total = account.benchmark.value

    def row(name: str, quantity: Quantity, allowance: str = "", style: str = "") -> tuple[str | Text, ...]:
        share = f"{round(quantity.value / total, 3) + 0.0:.1%}" if total else ""
        return Text(name, style), str(quantity), quantity.kind, share, allowance

    rows = [
        row("Z, the benchmark", account.benchmark, style="bold"),
        row("  crucial part", account.crucial, style="dim"),
        row("  light part", account.light, style="dim"),
        *(
            row(
                f"− {s.name}",
                s.loss,
                f"{s.allowance:.4f}" + (" over" if s.loss.value > s.allowance + 1e-9 else "     "),
            )
            for s in account.steps
        ),
        row("= E|Y|", account.certificate, style="bold"),
        row("≤ E ν(H), the menus", account.retained, style="bold"),
        row("≤ E ν(G), all edges", account.full, style="bold"),
    ]
    samples = account.certificate.samples if isinstance(account.certificate, Sampled) else 0
    title = f"The account (± is one standard error, over {samples:,} fresh samples)"
    return table(title, ("", ">value", "known", ">of Z", "allowance"), rows)


def bare_witness(witness: Witness) -> Iterator[Part]:
    return witness_report(WitnessReport(witness, None))


def witness_report(report: WitnessReport) -> Iterator[Part]:
    witness, qp = report.witness, report.qp
    capping, bands = witness.capping, witness.capping.bands
    yield from _summary(bands.marginals)
    yield line(
        f"η = {short_text(capping.eta)}, τ = {short_text(bands.tau)}, D = {size_text(capping.cap)}; "
        f"{bands.crucial.sum():,} crucial state-edges"
    )
    yield from _matcher(witness)
    yield _convergence(witness)
    quantities = {"Q": witness.capped, "E|M_C|": witness.value, "largest y/q": witness.worst_load}
    title = f"Value and load, on {witness.samples:,} fresh samples" if witness.samples else "Value and load"
    yield from table(title, QUANTITY_HEADERS, quantity_rows(quantities))
    local_claim = (report.locality.claim,) if report.locality else ()
    yield from findings("Claims", (witness.value_claim, witness.load_claim, *local_claim))
    if report.locality:
        yield from locality(report.locality)
    if witness.trace:
        yield from _endpoints(report)
        shown = witness.trace[-MOST_ROWS:]
        rows = (
            (f"{p.samples:,}", f"{p.perturbation:.4f}", f"{p.residual:.5f}", f"{p.worst_load:.5f}", f"{p.value:.4f}")
            for p in shown
        )
        title = f"Trace, from the solver's own samples (the last {len(shown)} of {len(witness.trace)} points)"
        yield from table(title, (">samples", ">ϖ", ">residual", ">largest y/q", ">E|M|"), rows)
    if qp:
        yield from (Text(), line("Cross-check by QP", "bold"))
        yield line(f"The largest Φ is in {qp.optimum} (enclosed). The witness has Φ = {qp.objective} (sampled).")
        verdict = "They agree" if qp.agrees else "They DISAGREE"
        yield line(f"{verdict}: a fixed point may fall short by {qp.allowance:.4f}.", "" if qp.agrees else "red")


def _endpoints(report: WitnessReport) -> Iterator[Part]:
    witness, qp = report.witness, report.qp
    names, loads = witness.capping.bands.marginals.instance.endpoints, witness.capping.loads
    ratio, error = relative(witness.capping, witness.loads), relative(witness.capping, witness.loads_se)
    active = [int(index) for index in np.argsort(-ratio, kind="stable") if loads[index] > 0]
    rows = [
        [names[u], f"{loads[u]:.4f}", str(Sampled(ratio[u], error[u], witness.samples)), f"{witness.prices[u]:.4f}"]
        + ([f"{qp.prices[u]:.4f}"] if qp else [])
        for u in active[:MOST_ROWS]
    ]
    title = f"Endpoints, fullest first ({len(rows)} of {len(active):,}; y/q against the fitted q)"
    return table(title, ["endpoint", ">q", ">y/q", ">price"] + ([">QP price"] if qp else []), rows)
