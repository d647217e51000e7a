"""What `constants`, `ladder` and `hub` show."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from rich.text import Text

from bounds.blame import Contributions
from bounds.constants import Constant, Constants
from bounds.definitions import Parameters
from bounds.descent import ceiling
from bounds.enclosure import Enclosure, enclose
from bounds.hubs_report import MOST_EFFORT, HubReport
from bounds.huge import Huge
from bounds.inversion import Guarantee
from bounds.ladder import Ladder, Level
from bounds.pigeonhole import Band
from bounds.rational import short_text, size_text
from menulab.display.parts import Part, findings, line, table

FIRST_LEVELS, LAST_LEVELS = 5, 2
# Smaller changes in log₁₀ log₁₀ k are listed by name only.
LEAST_RESPONSE = 1e-6


def _assumed(sentences: Iterable[str]) -> Iterator[Part]:
    yield from (Text(), line("Assumed", "bold"))
    for sentence in sentences:
        yield line(f"- {sentence}", "yellow" if "does not admit" in sentence or sentence.startswith("what if") else "")


def _at_most(number: Enclosure) -> str:
    """Six digits, rounded up."""
    bound = Fraction(number.high) if number.exact is None else number.exact
    return f"{Context(prec=6, rounding=ROUND_CEILING).divide(bound.numerator, bound.denominator):g}"


def _enough(k: Huge) -> str:
    """A menu size, rounded up so that the size shown suffices too."""
    if k.log10.surely_below(300):
        return _at_most(enclose(k))
    return f"10^{_at_most(k.log10)}" if k.log10.surely_below(10**5) else f"10^10^{_at_most(k.log10_log10)}"


def _constant(each: Constant) -> tuple[str | Text, ...]:
    notes = [line("overridden", "yellow")] if each.overridden else []
    if not each.admitted:
        notes = [line(f"NOT ADMITTED: needs {each.need}", "red")]
    return each.name, each.value.text(9), each.lemma, Text("\n").join([line(each.constraint), *notes])


def constants(result: Constants, at: Parameters | None = None) -> Iterator[Part]:
    title = "The proof's constants, parents first; whole numbers and fractions are exact, decimals enclosed"
    yield from table(title, ("constant", ">value", "from", "constraint"), map(_constant, result))
    yield from _assumed(result.assumed) if at is None else parameters(at)


def parameters(result: Parameters) -> Iterator[Part]:
    rows = ((each.name, each.value.text(), each.value.kind, each.formula.text) for each in result)
    yield from table(f"Parameters at τ = {short_text(result.tau)}", ("name", ">value", "kind", "formula"), rows)
    yield from _assumed(result.assumed)


def _level(level: Level) -> tuple[str, ...]:
    return f"{level.j:,}", level.inverse.text(), level.cap.text(), level.cap.kind


def ladder(result: Ladder) -> Iterator[Part]:
    yield line(f"k = ⌈1/ρ_m⌉ = {result.k} ({result.k.kind})", "bold")
    target = "" if result.epsilon is None else f"ε = {result.epsilon}, "
    exponents = f", A_η = {result.A.text(6)}" if result.what_if.gamma is None else ""
    yield line(f"{target}η = {enclose(result.eta)}, m = {size_text(result.rungs)}{exponents}")
    vacuous = ", which says nothing; choose a smaller η" if result.loss >= 1 else ""
    yield line(f"Loss at this k: at most {_at_most(result.loss)} of Z{vacuous}")
    if result.k_epsilon is None:
        yield line("The theorem has no k_ε here, since η/c_0 is above ε_0")
    else:
        yield line(f"The theorem's k_ε = {result.k_epsilon}, with C = {result.constants['C'].value}")
    if result.what_if.gamma is not None:
        yield line(f"One rung alone, at τ = 1/4, needs k = {ceiling(result.levels[1].inverse)}")
    if not result.proved:
        yield line("NOT proved: see the checks and what is assumed", "yellow")
    rows = [_level(each) for each in result.levels[: FIRST_LEVELS + LAST_LEVELS + 1]]
    if len(result.levels) > len(rows):
        rows[FIRST_LEVELS:] = [("…", "", "", ""), *map(_level, result.levels[-LAST_LEVELS:])]
    yield from table("The ladder", (">j", ">1/ρ_j", ">Λ_η(ρ_j)", "Λ is"), rows)
    if result.checks:
        yield from findings("Checks", result.checks)
    if found := getattr(result, "band", None):
        yield from band(found)
    if shares := getattr(result, "contributions", None):
        yield from contributions(shares)
    yield from _assumed(result.assumed)


def band(result: Band) -> Iterator[Part]:
    rows = (
        (f"{j:,}", f"{len(edges):,}", str(mass), "holds at most Z/m and ηZ" * (j == result.j))
        for j, (edges, mass) in enumerate(zip(result.members, result.masses, strict=True))
    )
    yield from table(f"Bands of the instance, with Z = {result.total}", (">j", ">edges", ">x(B_j)", ""), rows)
    sampled = result.total.kind == "sampled"
    verb = "seem to suffice" if sampled else "suffice"
    yield line(f"On this instance τ = {result.tau.text(6)} and k = {_enough(result.k)} {verb}")
    if sampled:
        yield line("The marginals are sampled, so an edge that no sample used is in no band; errors are upper bounds")


def contributions(result: Contributions) -> Iterator[Part]:
    shares = (
        (each.name, each.origin, f"{each.amount.value:.6g}", f"{each.amount.value / result.total.value:.1%}")
        for each in result.shares
    )
    title = f"The parts of log₁₀ log₁₀ k = {result.total.text(6)}: m log₁₀ of each factor of B_η"
    yield from table(title, ("factor", "from", ">adds", ">share"), shares)
    rows, idle = [], []
    for each in result.responses:
        changes = [None if change is None else change.value for change in (each.halved, each.doubled)]
        if any(change is None or abs(change) >= LEAST_RESPONSE for change in changes):
            rows.append((each.name, *("out of range" if change is None else f"{change:+.5g}" for change in changes)))
        else:
            idle.append(each.name)
    yield from table("The change in log₁₀ log₁₀ k, at the same ε", ("constant", ">halved", ">doubled"), rows)
    if idle:
        yield line(f"Under {LEAST_RESPONSE:.0e}: {', '.join(idle)}")


def guarantee(result: Guarantee) -> Iterator[Part]:
    if result.epsilon is None or result.eta is None:
        yield line(f"At k = {result.k} the proof guarantees nothing", "bold")
    else:
        yield line(f"At k = {result.k} the loss is at most ε = {_at_most(result.epsilon)}", "bold")
        limit = "; the search stops at this η, so more may be true" if result.at_limit else ""
        yield line(f"By the ladder at η = {enclose(result.eta).text(6)}{limit}")
    if result.theorem_epsilon is not None:
        yield line(f"By the theorem's k_ε alone, ε = {_at_most(result.theorem_epsilon)}")
    yield line(f"The loss is below 1 from k = {_enough(result.least_k)}")
    if result.what_if.supposed or not result.constants.admitted:
        yield line("NOT proved: see what is assumed", "yellow")
    yield from _assumed(result.assumed)


def _chances(coins: Mapping[Fraction, int]) -> str:
    return " to ".join(map(short_text, sorted({min(coins), max(coins)})))


def hub(result: HubReport) -> Iterator[Part]:
    instance = result.instance
    yield line(f"Columns: {instance.columns:,}, free with probability {_chances(instance.free)}", "bold")
    yield line(f"Hubs: {instance.hubs:,}, present with probability {_chances(instance.present)}", "bold")
    yield line(f"E ν(G) = {result.full.decimal()} ({_how(result.full)})")
    losses = (
        ("thm:needy-lower as stated", result.needy_lower),
        ("thm:needy-lower with E(h − |N|)₊", result.needy_lower_exact_deviation),
        ("lower bound: idle hubs", result.coverage_lower),
        ("lower bound: rare hubs", result.rare_hub_lower),
        ("the best rule", result.best_loss),
        ("uniform menus", result.uniform_loss),
        ("prop:hub-upper with its exact sum", result.upper_bound),
        ("prop:hub-upper as stated", result.stated_upper),
    )
    rows = ((name, loss.decimal(), _how(loss)) for name, loss in losses if loss is not None)
    yield from table(f"Loss at k = {size_text(result.k)}, as a share of E ν(G)", ("", "loss", "known as"), rows)
    if (needed := result.effort_needed) is not None:
        remedy = (
            f"count it with --effort {math.ceil(needed)}" if needed <= MOST_EFFORT else "menulab loss can sample it"
        )
        yield line(f"The uniform loss was not counted, and is only known to lie between the bounds; {remedy}", "yellow")


def _how(value: Enclosure) -> str:
    return value.kind if value.exact is None or "/" not in (text := value.text(24)) else f"exact, {text}"
