"""What `constants`, `ladder` and `hub` show."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from rich.text import Text

from bounds.hub_losses.hubs_report import MOST_EFFORT, HubReport
from bounds.numbers.enclosure import Enclosure, enclose
from bounds.numbers.huge import Huge
from bounds.numbers.rational import short_text, size_text
from bounds.paper.blame import LEAST_CHANGE, Contributions, LemmaCost
from bounds.paper.constants import Constant, Constants
from bounds.paper.definitions import A_FROM_WITNESS
from bounds.paper.inversion import Guarantee
from bounds.paper.ladder import SIZE_CHECK, Ladder, Level
from bounds.paper.parameters import Parameters
from bounds.paper.pigeonhole import Band
from bounds.paper.recursion import ceiling
from menulab.display.parts import Part, findings, line, table

FIRST_LEVELS, LAST_LEVELS = 5, 2
WHAT_IF = "what if: "
BAR_WIDTH = 10
SMALLER_K = "This is the paper's proof. A far smaller k is enough: see menulab bound"


def _assumed(sentences: Iterable[str]) -> Iterator[Part]:
    yield from (Text(), line("Assumed", "bold"))
    for sentence in sentences:
        yield line(f"- {sentence}", "yellow" if "does not admit" in sentence or sentence.startswith(WHAT_IF) else "")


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


def constants(result: Constants) -> Iterator[Part]:
    title = "The proof's constants, parents first; whole numbers and fractions are exact, decimals enclosed"
    yield from table(title, ("constant", ">value", "from", "constraint"), map(_constant, result))
    yield from _assumed(result.assumed) if result.at is None else parameters(result.at)


def parameters(result: Parameters) -> Iterator[Part]:
    rows = ((each.name, each.value.text(), each.value.kind, each.formula.text) for each in result)
    yield from table(f"Parameters at τ = {short_text(result.tau)}", ("name", ">value", "kind", "formula"), rows)
    yield from _assumed(result.assumed)


def _level(level: Level) -> tuple[str, ...]:
    return f"{level.j:,}", level.inverse.text(), level.cap.text(), level.cap.kind


def _supposed(result: Ladder | Guarantee) -> Iterator[Part]:
    """What the paper does not prove, ahead of anything that rests on it."""
    if result.hypothetical:
        yield line("What if", "bold yellow")
        for each in result.constants:
            if not each.admitted:
                yield line(f"- {each.name} = {each.value} in {each.lemma}, where the paper needs {each.need}", "yellow")
        for sentence in result.assumed:
            if sentence.startswith(WHAT_IF):
                yield line(f"- {sentence.removeprefix(WHAT_IF)}", "yellow")


def _answer(result: Ladder) -> Iterator[Part]:
    yield from _supposed(result)
    size = f"k = ⌈1/ρ_m⌉ = {result.k} ({result.k.kind})"
    if not result.passed:
        yield line(f"These values break the proof, since a check below is refuted. They would give {size}", "bold red")
    else:
        yield line(f"If this held, then {size}" if result.hypothetical else size, "bold")
    if result.before is not None:
        yield line(f"Before: k = {result.before.k}, at a loss of at most {_at_most(result.before.loss)}")
    if result.constants.formulas["A"] is A_FROM_WITNESS and result.what_if.A is None:
        yield line("A_η follows from the new exponent directly, so the slack of eq:new-Aeta is gone too", "dim")
    yield line(SMALLER_K)


def ladder(result: Ladder) -> Iterator[Part]:
    if read_as := getattr(result, "read_as", None):
        yield line(f"The instance was read as {read_as}")
    yield from _answer(result)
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
    if shares := getattr(result, "contributions", None):
        yield from contributions(shares)
    rows = [_level(each) for each in result.levels[: FIRST_LEVELS + LAST_LEVELS + 1]]
    if len(result.levels) > len(rows):
        rows[FIRST_LEVELS:] = [("…", "", "", ""), *map(_level, result.levels[-LAST_LEVELS:])]
    yield from table("The ladder", (">j", ">1/ρ_j", ">Λ_η(ρ_j)", "Λ is"), rows)
    if result.checks:
        # The comparison with the theorem's k_ε is not the theorem.
        checks = (replace(each, id="k ≤ k_ε") if each.id == SIZE_CHECK else each for each in result.checks)
        yield from findings("Checks, at this η alone", checks)
    if found := getattr(result, "band", None):
        yield from band(found)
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


def _lemma(each: LemmaCost, total: Enclosure) -> tuple[str | Text, ...]:
    named = Text.assemble(each.lemma, "\n", line(each.meaning, "dim")), f"{each.name}={each.free}"
    if each.without is None or each.saving is None:
        return *named, "", "past a limit", ""
    share = min(each.saving.value / total.value, 1) if total.value > 0 else 0
    return *named, f"{each.without.value:,.1f}", f"{share:.1%}", "#" * round(BAR_WIDTH * share)


def contributions(result: Contributions) -> Iterator[Part]:
    yield from (Text(), line(result.answer, "bold"))
    yield line(f"Here log₁₀ log₁₀ k = {result.total.text(6)}. Each row supposes that one lemma alone costs nothing.")
    ranking = (_lemma(each, result.total) for each in result.ranking)
    yield from table("The lemmas, the costliest first", ("lemma", "--constant", ">leaves", ">saves", ""), ranking)
    rows, idle = [], []
    for each in result.responses:
        changes = [None if change is None else change.value for change in (each.halved, each.doubled)]
        if any(change is None or abs(change) >= LEAST_CHANGE for change in changes):
            rows.append((each.name, *("out of range" if change is None else f"{change:+.5g}" for change in changes)))
        else:
            idle.append(each.name)
    yield from table(
        "Within the lemmas: the change in log₁₀ log₁₀ k for one constant", ("constant", ">halved", ">doubled"), rows
    )
    if idle:
        yield line(f"Under {LEAST_CHANGE:.0e}: {', '.join(idle)}")


def guarantee(result: Guarantee) -> Iterator[Part]:
    yield from _supposed(result)
    at = f"{'If this held, then at' if result.hypothetical else 'At'} k = {result.k}"
    if result.epsilon is None or result.eta is None:
        yield line(f"{at} the proof guarantees nothing", "bold")
    else:
        yield line(f"{at} the loss is at most ε = {_at_most(result.epsilon)}", "bold")
        limit = "; the search stops at this η, so more may be true" if result.at_limit else ""
        yield line(f"By the ladder at η = {enclose(result.eta).text(6)}{limit}")
    if (before := result.before) is not None:
        loss = "no guarantee" if before.epsilon is None else f"ε = {_at_most(before.epsilon)}"
        yield line(f"Before: {loss}, and a loss below 1 from k = {_enough(before.least_k)}")
    if result.theorem_epsilon is not None:
        yield line(f"By the theorem's k_ε alone, ε = {_at_most(result.theorem_epsilon)}")
    yield line(f"The loss is below 1 from k = {_enough(result.least_k)}")
    yield line(SMALLER_K)
    if result.hypothetical:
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
