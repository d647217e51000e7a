"""What `audit` shows."""

import textwrap
from collections import Counter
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

WIDTH = 80
_REACH = {
    Scope.WHOLE: "whole",
    Scope.STEP: "step",
    Scope.DEDUCED: "deduced",
    Scope.CLASS: "listed",
    Scope.SAMPLES: "samples",
}
_LIMITS = {Scope.STEP: "given premises", Scope.CLASS: "for listed cases only"}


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
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{int(0 < share < 0.0995)}%}"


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
    """In 80 columns, so the twins' verdicts take the place of the methods."""
    twins = any(entry.twin for entry in entries)
    headers = ("id", "verdict", "twin" if twins else "method", "reach", ">met", ">slack")
    rows: list[list[str | Text]] = []
    for title, group in groupby(entries, lambda entry: entry.claim.section):
        rows.append([line(title, "bold")])
        for entry in group:
            evidence, third = entry.evidence, _verdict(entry.twin) if entry.twin else entry.method
            met = "all" if evidence.steps else str(evidence.met)
            rows.append(
                [entry.id, _verdict(evidence), third, _REACH[entry.claim.scope], met, _slack(evidence.tightest)]
            )
    yield from table("Claims", headers, ([*row, *[""] * (len(headers) - len(row))] for row in rows))
    yield Text()
    yield from _wrapped(
        "Reach: the whole domain; a step, given its premises; deduced, and no better than its premises; listed cases "
        f"only; or samples only, with means at {1 - RISK:.1%} confidence. Met: the cases in which the hypothesis held. "
        "Slack: in the tightest case tried, as a share of the larger side.",
        "dim",
    )


def _wrapped(text: str, style: str = "") -> Iterator[Text]:
    return (line(each, style) for each in textwrap.wrap(text, WIDTH, break_on_hyphens=False))


def _rules(entries: Sequence[Entry]) -> Iterator[Part]:
    rows = (
        (each.id, _verdict(each.evidence), _case(each.evidence)[1] if each.verdict is Verdict.REFUTED else "")
        for each in entries
    )
    yield from table("Menu rules", ("rule", "verdict", "counterexample"), rows)
    yield from _wrapped(f"These verdicts hold {entries[0].domain}.", "dim")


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
        yield from _wrapped(f"{top.id} is {top.verdict}: {top.evidence.reason or 'its own step fails'}.", "bold")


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
    yield from _summary(result)


def _summary(result: Audit) -> Iterator[Text]:
    counts = {verdict: f"{count} {verdict}" for verdict, count in result.counts.items() if count}
    proved = Counter(entry.claim.scope for entry in result if entry.verdict is Verdict.PROVED)
    if limits := [f"{proved[scope]} {words}" for scope, words in _LIMITS.items() if proved[scope]]:
        counts[Verdict.PROVED] += f" ({', '.join(limits)})"
    found = ", ".join(counts.values())
    if not result.passed:
        return _wrapped(f"FAILED at {', '.join(each.id for each in result.failures)}: {found}", "red")
    if counts.keys() == {Verdict.UNDECIDED}:
        return _wrapped(f"Nothing is established: {found}", "yellow")
    slips_only = "; every refuted claim is a recorded slip" * (Verdict.REFUTED in counts)
    return _wrapped(f"Passed: {found}{slips_only}", "green")
