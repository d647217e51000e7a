"""Policies, their fits and their backtests."""

import math
from collections.abc import Iterator

from rich.text import Text

from arrivals.logs.policy import Policy
from bounds.numbers.quantity import Exact, Sampled
from menulab.display.parts import COLOURS, Part, line, table
from menulab.functions.backtesting import Backtest
from menulab.functions.fitting import PolicyFit

MOST_WEIGHTS = 10
DEPENDENCE = (
    "Errors take the batches to be independent and alike. Real traffic need not be: it drifts, and one rush can "
    "span several batches. Backtest on later days."
)


def _percent(share: Exact | Sampled) -> str:
    if isinstance(share, Exact) or share.samples < 2:
        return f"{share.value:.2%}"
    digits = 3 if 0 < share.value < 0.001 else 2
    return f"{share.value:.{digits}%} ± {share.se:.{digits}%}"


def _at_most(share: float) -> str:
    return f"{math.ceil(share * 10**4) / 10**4:.2%}"


def _counts(shown: PolicyFit | Backtest) -> Iterator[Part]:
    yield line(f"{shown.log}, read as {shown.how_read}")
    yield line(f"{shown.batches:,} batches, {shown.requests:,} requests, {shown.full:,} matches without menus")


def policy(shown: Policy) -> Iterator[Part]:
    yield line(repr(shown), "bold")
    yield line("A resource with more weight is in more menus. One with none is kept as often as in a uniform menu.")
    ranked = sorted(shown.weights.items(), key=lambda pair: -pair[1])
    title, half = "Weights", MOST_WEIGHTS // 2
    if len(ranked) > MOST_WEIGHTS:
        title, ranked = "The largest and smallest weights", ranked[:half] + ranked[-half:]
    yield from table(title, ("resource", ">weight"), ((name, f"{weight:g}") for name, weight in ranked))


def _answer(shown: PolicyFit) -> Iterator[Part]:
    if shown.target is None:
        yield line(f"Menus of {shown.k} lost {_percent(shown.loss)} of the matches on held-out batches.", "bold")
    elif shown.chosen.verdict(shown.target).holds:
        yield line(
            f"k = {shown.k} keeps the loss below {100 * shown.target:g}%, with {100 * shown.confidence:g}% confidence, "
            "on batches like these.",
            "bold",
        )
    else:
        yield line(f"Too few batches to tell which k keeps the loss below {100 * shown.target:g}%.", "bold")
        yield line(f"The policy has k = {shown.k}, which drops no resource in this log. Give a longer log, or --k.")


def policy_fit(shown: PolicyFit) -> Iterator[Part]:
    yield from _answer(shown)
    yield from _counts(shown)
    rows = []
    for trial in shown.trials:
        row: list[str | Text] = [f"{trial.k:,}", _percent(trial.loss)]
        row += [_at_most(trial.high) if trial.high < 1 else "unknown", _percent(trial.uniform)]
        if shown.target is not None:
            row.append(Text(verdict := trial.verdict(shown.target), COLOURS[verdict]))
        rows.append(row)
    headers = [">k", ">loss", f">at most ({100 * shown.confidence:g}%)", ">uniform menus"]
    held_out = f"{shown.held_out:,} held-out batch{'es' * (shown.held_out > 1)}"
    title = f"Share of matches lost on {held_out}, from {shown.first_held_out} on (sampled, ± standard error)"
    yield from table(title, headers + ["meets the target"] * (shown.target is not None), rows)
    yield line("")
    yield line(f"Those menus were learnt from earlier batches. The policy was then fitted on all {shown.batches:,}.")
    yield line(DEPENDENCE, "dim")


def backtest(shown: Backtest) -> Iterator[Part]:
    yield line(f"The policy's menus of {shown.k} lost {_percent(shown.loss)} of the matches.", "bold")
    yield line(f"Uniform menus lost {_percent(shown.uniform)}, and online RANKING {_percent(shown.ranking)}.")
    if shown.overlaps_fit:
        yield line("This log overlaps the one that was fitted, so the loss may be too low. Use a later one.", "yellow")
    yield from _counts(shown)
    if shown.unseen is not None:
        yield line(f"{_percent(shown.unseen)} of the requests had a set of resources that the fit never saw.")
    yield line(f"{_percent(shown.unweighted)} of the requests had a resource for which the policy has no weight.")
    if worst := shown.worst:
        headers = ("batch", ">requests", ">matches", ">lost", ">share", ">lost if uniform", ">by RANKING")
        rows = (
            (name, f"{requests:,}", f"{full:,}", f"{lost:.2f}", f"{lost / full:.1%}", f"{even:.2f}", f"{online:.2f}")
            for name, requests, full, lost, even, online in worst
        )
        replays = f", as the mean of {shown.repeats} replays" * (shown.repeats > 1)
        yield from table(f"The batches that lost most matches{replays}", headers, rows)
    sizes = ((f"{k:,}", _percent(own), _percent(even)) for k, own, even in shown.by_size)
    yield from table("The same weights at other sizes", (">k", ">loss", ">uniform menus"), sizes)
    yield line("")
    yield line("Losses are sampled, ± a standard error from the spread between batches, taken as independent.", "dim")
