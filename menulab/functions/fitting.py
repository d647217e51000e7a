"""`fit`: from a log of past requests to a policy."""

import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from arrivals.logs.choosing import FEWEST_HELD_OUT, HeldOut, HeldOutTrial
from arrivals.logs.policy import Policy
from arrivals.logs.policy_json import policy_text
from arrivals.logs.reader import LogOptions, LogSource, read_log
from arrivals.logs.seen import remember
from arrivals.logs.weights import fit_weights
from bounds.numbers.quantity import Sampled
from bounds.numbers.rational import Number, read_whole
from bounds.numbers.verdict import Verdict
from menulab.console.progress_bar import reporting
from menulab.grids.loss_settings import MAX_K, read_confidence, read_share
from menulab_base.atomic import require_outputs, write_atomically
from menulab_base.errors import InputError, TooLargeError, warn
from menulab_base.progress import Progress
from menulab_base.reading.options import Columns

__all__ = ["PolicyFit", "fit"]


@dataclass(frozen=True, eq=False, repr=False)
class PolicyFit:
    """A fitted policy, and how its method did on batches that it had not seen.

    Attributes
    ----------
    policy
        Fitted on the whole log, after the trials.
    trials
        Each size that was tried, fitted on the earlier batches and measured on the held-out ones.
    log, how_read
        The log's name, and how it was read.
    batches, requests, full
        Counts of the whole log. `full` is the sum of ν(G), the matches made without menus.
    held_out, held_out_full, first_held_out
        The number of held-out batches, their sum of ν(G), and the label of the first.
    target, confidence, seed
        As given.
    """

    policy: Policy
    trials: tuple[HeldOutTrial, ...]
    log: str
    how_read: str
    batches: int
    requests: int
    full: int
    held_out: int
    held_out_full: int
    first_held_out: str
    target: float | None
    confidence: float
    seed: int

    @property
    def k(self) -> int:
        """The policy's menu size."""
        return self.policy.k

    @property
    def chosen(self) -> HeldOutTrial:
        """The trial of that size."""
        return next(trial for trial in self.trials if trial.k == self.k)

    @property
    def loss(self) -> Sampled:
        """The share of matches lost on the held-out batches."""
        return self.chosen.loss

    @property
    def verdict(self) -> Verdict | None:
        """On the target, if there is one: `supported`, or `undecided` where the batches are too few to tell."""
        return None if self.target is None else self.chosen.verdict(self.target)

    def to_json(self) -> dict[str, object]:
        """What `menulab fit --json` prints."""
        return {
            "k": self.k,
            "loss": self.loss.to_json(),
            "verdict": None if self.verdict is None else self.verdict.value,
            **{name: getattr(self, name) for name in ("batches", "requests", "full")},
            "held_out": {"batches": self.held_out, "full": self.held_out_full, "first": self.first_held_out},
            "trials": [trial.to_json() for trial in self.trials],
            "read_as": self.how_read,
            "settings": {name: getattr(self, name) for name in ("target", "confidence", "seed")},
        }

    def __repr__(self) -> str:
        return f"{self.policy!r}; loss {self.loss} on {self.held_out:,} held-out batches"


def fit(
    log: LogSource,
    k: int | None = None,
    *,
    target: Number | None = None,
    batch: str | timedelta | None = None,
    confidence: Number = "0.95",
    dates: str | None = None,
    timezone: str | None = None,
    columns: Columns | None = None,
    header: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> PolicyFit:
    """Learn a policy from a log of past requests, for a given menu size or for a target loss.

    Parameters
    ----------
    log
        A file or a data frame with a row for each request and eligible resource. Its columns are `request`,
        `resource`, and `time` or `batch`.
    k
        The menu size. Give this or `target`.
    target
        The share of matches that may be lost, such as "1%". The least k shown to meet it is chosen.
    batch
        The span of time whose requests are matched together, such as "30s" or "1d", or the column that names batches.
    confidence
        The confidence in the bounds on the loss, and so in the chosen k.
    dates
        How times are written, if the log cannot tell: "day-first", "month-first", "year-first", "seconds",
        "milliseconds", "microseconds", "nanoseconds", "excel", or a pattern for `strptime`.
    timezone
        The zone whose clock cuts the batches, such as "Europe/Paris". Times without a zone are taken to be in it.
    columns, header
        Which column is which, such as "resource=courier", and False if the file has no header.
    out
        Where to write the policy.
    seed
        The seed of all randomness.
    progress
        True for a bar, False for none, or your own report.

    Returns
    -------
    PolicyFit
        Its `policy` draws menus, and its `loss` comes from batches that were held out.

    Examples
    --------
    Each day Ann can serve both requests, and Bob only the first. The fit learns to leave Ann for the second.

    >>> import pathlib, tempfile
    >>> rows = [f"{day},a{day},ann\\n{day},a{day},bob\\n{day},b{day},ann\\n" for day in range(20)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "log.csv")).write_text("batch,request,resource\\n" + "".join(rows))
    ...     result = fit(path, k=1, progress=False)
    >>> result.policy.inclusion(["ann", "bob"])["bob"] > 0.9
    True
    """
    if (k is None) == (target is None):
        raise InputError("k: give either a menu size, like --k 4, or a loss to stay below, like --target 1%")
    if k is not None and (k := read_whole(k, "k")) > MAX_K:
        raise TooLargeError(f"k: it is past the limit of {MAX_K:,}; use a smaller size")
    goal = None if target is None else float(read_share(target, "target", "0.01 or 1%"))
    certainty, seed = read_confidence(confidence), read_whole(seed, "seed", 0)
    require_outputs(log, out, what="log")
    with reporting(progress, "reading the log") as report:
        past = read_log(log, LogOptions(batch, dates, timezone, columns, header), report)
        held_out = HeldOut(past, certainty, seed, report)
        size = held_out.trial(k or 1).k if goal is None else held_out.least_size(goal)
        weights = zip(past.resources, fit_weights(past, past.batches, size, seed, report).tolist(), strict=True)
        policy = Policy(size, {name: each for name, each in weights if each}, remember(past, timezone))
        result = PolicyFit(
            policy=policy,
            trials=tuple(trial for _, trial in sorted(held_out.trials.items())),
            log=past.name,
            how_read=past.how_read,
            batches=past.batches,
            requests=past.requests,
            full=int(held_out.replay.full.sum()),
            held_out=past.batches - held_out.earlier,
            held_out_full=int(held_out.replay.full[held_out.earlier :].sum()),
            first_held_out=past.labels[held_out.earlier],
            target=goal,
            confidence=certainty,
            seed=seed,
        )
    if result.verdict is Verdict.UNDECIDED:
        warn(f"{past.name}: too few batches to tell, so k = {size} keeps every resource; give a longer log, or --k")
    elif not held_out.has_enough:
        warn(
            f"{past.name}: too few batches to tell how the loss varies; "
            f"give a log of at least {2 * FEWEST_HELD_OUT} in which something can be matched"
        )
    if out is not None:
        write_atomically(Path(out), policy_text(policy))
    return result
