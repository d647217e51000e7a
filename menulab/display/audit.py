"""What `audit` shows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from rich.text import Text

from bounds.quantity import Enclosed, Exact, Quantity, Sampled
from bounds.rational import short_text
from bounds.verdict import Verdict
from menulab.auditing import Audit, Link
from menulab.display.parts import COLOURS, Part, line, table
from verify.ledger import Case, Claim, Entry, Evidence, Scope
from verify.ledger.methods.judging import RISK

_REACH = {
    Scope.WHOLE: "whole",
    Scope.STEP: "step",
    Scope.DEDUCED: "deduced",
    Scope.CLASS: "listed",
    Scope.SAMPLES: "samples",
}


def _verdict(evidence: Evidence) -> Text:
    return Text(evidence.verdict, COLOURS[evidence.verdict])


def _number(quantity: Quantity, digits: int = 6) -> str:
    if isinstance(quantity, Sampled):
        return f"{quantity.value:.{min(digits, 4)}g} ± {quantity.se:.1g}"
    if isinstance(quantity, Exact) and (quantity.exact.denominator == 1 or len(short_text(quantity.exact)) <= 5):
        return f"{quantity.exact.numerator:,}" if quantity.exact.denominator == 1 else short_text(quantity.exact)
    return "0" if _is_zero(quantity) else f"{quantity.value:.{digits}g}"


def _is_zero(quantity: Quantity) -> bool:
    """Or a narrow enclosure of 0."""
    return quantity.low <= 0 <= quantity.high < 1e-15 if isinstance(quantity, Enclosed) else not quantity.value


def _slack(case: Case | None) -> str:
    if case is None:
        return ""
    if _is_zero(case.slack):
        return "equal" if case.equal else "0"
    share = case.slack.value / max(abs(case.left.value), abs(case.right.value))
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _case(evidence: Evidence) -> tuple[str, str]:
    case, refuted = evidence.tightest, evidence.verdict is Verdict.REFUTED
    assert case is not None
    relation = ("≠" if refuted else "=") if case.equal else (">" if refuted else "≤")
    sides = f"{_number(case.left)} {relation} {_number(case.right)}"
    slack = "" if case.equal else f", slack {_number(case.slack, 3)}"
    return "counterexample" if refuted else "tightest", f"{case.where}: {sides}{slack}"


def listing(claims: Iterable[Claim]) -> Iterator[Part]:
    for title, group in groupby(claims, lambda claim: claim.section):
        yield from table(title, ("id", "statement"), ((claim.id, claim.statement) for claim in group))


def entry_details(entry: Entry) -> Iterator[Part]:
    claim, evidence = entry.claim, entry.evidence
    yield Text()
    yield Text.assemble(line(f"{entry.id}: ", "bold"), _verdict(evidence), f" ({entry.method}, {claim.scope})")
    facts = [("statement", claim.statement), ("domain", entry.domain), ("why", evidence.reason)]
    facts.append(("hypothesis met", f"in {evidence.met:,} of {evidence.cases:,} cases" * (not evidence.steps)))
    for step in evidence.steps:
        how = f"{step.method}, {step.boxes} boxes" if step.boxes > 1 else str(step.method)
        facts.append(
            ("step", f"{step.inequality}{f' for {step.region}' if step.region else ''} ({step.verdict}, {how})")
        )
    if evidence.tightest:
        facts.append(_case(evidence))
    assumed = ", ".join(f"{name} = {value}" for name, value in claim.assumes.items())
    facts += [("rests on", ", ".join(claim.rests_on)), ("assumes", assumed), ("on trust", claim.trusts)]
    facts.append(("recorded slip", claim.slip))
    if entry.twin and claim.twin:
        facts.append(("twin", f"{claim.twin.change}: {entry.twin.verdict}"))
        if entry.twin.tightest:
            name, text = _case(entry.twin)
            facts.append((f"twin's {name}", text))
    yield from (Text.assemble(line(f"  {name}: ", "dim"), line(text)) for name, text in facts if text)


def _overview(entries: Sequence[Entry]) -> Iterator[Part]:
    twins = any(entry.twin for entry in entries)
    headers = ("id", "verdict", "method", "reach", ">met", ">slack", *["twin"] * twins)
    rows: list[list[str | Text]] = []
    for title, group in groupby(entries, lambda entry: entry.claim.section):
        rows.append([line(title, "bold")])
        for entry in group:
            evidence = entry.evidence
            met = "all" if evidence.steps else f"{evidence.met}/{evidence.cases}"
            rows.append([entry.id, _verdict(evidence), entry.method, _REACH[entry.claim.scope], met])
            rows[-1] += [_slack(evidence.tightest), *([_verdict(entry.twin)] if entry.twin else [])]
    yield from table("Claims", headers, ([*row, *[""] * (len(headers) - len(row))] for row in rows))
    yield line("Reach: the whole domain; a step, given its premises; deduced, and no better than its premises;", "dim")
    yield line(f"listed cases only; or samples only, at {1 - RISK:.1%} confidence.", "dim")
    yield line(
        "Met: the cases in which the hypothesis held. Slack: in the tightest, as a share of the larger side.", "dim"
    )


def _rules(entries: Sequence[Entry]) -> Iterator[Part]:
    rows = (
        (each.id, _verdict(each.evidence), _case(each.evidence)[1] if each.verdict is Verdict.REFUTED else "")
        for each in entries
    )
    yield from table("Menu rules", ("rule", "verdict", "counterexample"), rows)
    yield line(f"These verdicts hold {entries[0].domain}.", "dim")


def _branches(chain: Sequence[Link], above: str | None, stem: str) -> Iterator[Sequence[str | Text]]:
    links = [link for link in chain if link.needed_by == above]
    for link in links:
        twig, below = ("", "") if above is None else (("└ ", "  ") if link is links[-1] else ("├ ", "│ "))
        yield stem + twig + link.entry.id, _verdict(link.entry.evidence), link.entry.claim.scope
        yield from _branches(chain, link.entry.id, stem + below)


def _chain(chain: Sequence[Link]) -> Iterator[Part]:
    yield from table("Chain of trust (each claim once)", ("rests on", "verdict", "reach"), _branches(chain, None, ""))
    if trusted := [(link.entry.id, link.entry.claim.trusts) for link in chain if link.entry.claim.trusts]:
        yield from table("Also taken on trust in this chain", ("at", "what"), trusted)
    yield Text()
    for top in (link.entry for link in chain if link.needed_by is None):
        yield Text.assemble(
            f"{top.id} is ", _verdict(top.evidence), f": {top.evidence.reason or 'its own step fails'}."
        )


def audit_report(result: Audit) -> Iterator[Part]:
    """A whole audit is a table. Claims that were asked for by name come with all their evidence."""
    if result.rules:
        yield from _overview(result.claims)
        yield from _rules(result.rules)
        undecided = [each for each in result if each.verdict is Verdict.UNDECIDED]
        reasons = ((each.id, ": ".join(filter(None, (each.evidence.reason, each.claim.trusts)))) for each in undecided)
        yield from table("Undecided", ("id", "why"), reasons)
        slips = ((each.id, each.claim.slip) for each in result if each.claim.slip and each.verdict is Verdict.REFUTED)
        yield from table("Recorded slips, confirmed", ("id", "correction"), slips)
    shown = result.failures if result.rules else dict.fromkeys((*result.claims, *result.failures))
    for entry in shown:
        yield from entry_details(entry)
    if result.chain:
        yield from _chain(result.chain)
    yield Text()
    counts = ", ".join(f"{count} {verdict}" for verdict, count in result.counts.items() if count)
    if result.passed:
        slips_only = "; every refuted claim is a recorded slip" * bool(result.counts[Verdict.REFUTED])
        yield line(f"Passed: {counts}{slips_only}", "green")
    else:
        yield line(f"FAILED at {', '.join(each.id for each in result.failures)}: {counts}", "red")
