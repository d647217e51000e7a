"""`backtest`: what a policy would have lost on the batches of a log."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arrivals.logs.policy import Policy
from arrivals.logs.policy_json import load_policy
from arrivals.logs.reader import LogOptions, LogSource, read_log
from arrivals.logs.replay import BatchLosses, LogReplay
from arrivals.logs.seen import may_overlap, unseen_share
from bounds.numbers.quantity import Exact, Sampled
from bounds.numbers.rational import read_whole
from menulab.console.progress_bar import reporting
from menulab.display.spreadsheet import write_csv
from menulab.functions.fitting import PolicyFit
from menulab.grids.loss_settings import Sizes, read_sizes
from menulab_base.atomic import require_outputs
from menulab_base.progress import Progress
from menulab_base.reading.options import Columns

__all__ = ["Backtest", "ReplayedBatch", "ReplayedSize", "backtest"]

WORST_BATCHES = 5


class ReplayedBatch(NamedTuple):
    """One batch: its label, its requests, ν(G), and the mean matches lost by the policy and by the two baselines."""

    batch: str
    requests: int
    full: int
    lost: float
    lost_uniform: float
    lost_ranking: float


class ReplayedSize(NamedTuple):
    """The loss with menus of k, drawn by the policy's weights and drawn uniformly."""

    k: int
    loss: Sampled
    uniform: Sampled


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """A policy replayed on a log, beside uniform menus and online RANKING.

    Attributes
    ----------
    k
        The policy's menu size.
    loss, uniform, ranking
        The share of matches lost by the policy, by uniform menus of the same size, and by online RANKING.
    by_batch
        Each batch, in the order of time.
    by_size
        The same weights with other menu sizes.
    starts
        When each batch starts, if the log has dates.
    unseen
        The share of requests whose set of eligible resources the fit never saw. None if the policy does not say.
    unweighted
        The share of requests with a resource for which the policy lists no weight.
    overlaps_fit
        Whether the log is the fitted one, or shares a period with it. The loss may then be too low.
    repeats
        How often each batch was replayed.
    log, how_read, seed
        The log's name, how it was read, and the seed.
    """

    k: int
    loss: Sampled
    uniform: Sampled
    ranking: Sampled
    by_batch: Sequence[ReplayedBatch]
    by_size: Sequence[ReplayedSize]
    starts: NDArray[np.datetime64] | None
    unseen: Exact | Sampled | None
    unweighted: Exact
    overlaps_fit: bool
    repeats: int
    log: str
    how_read: str
    seed: int

    @property
    def batches(self) -> int:
        """How many batches have a request."""
        return len(self.by_batch)

    @property
    def requests(self) -> int:
        """How many requests there are, with those that nobody can serve."""
        return sum(each.requests for each in self.by_batch)

    @property
    def full(self) -> int:
        """The sum of ν(G): the matches made without menus."""
        return sum(each.full for each in self.by_batch)

    @property
    def worst(self) -> list[ReplayedBatch]:
        """The batches in which the policy lost most matches."""
        return sorted((each for each in self.by_batch if each.lost), key=lambda each: -each.lost)[:WORST_BATCHES]

    def to_json(self) -> dict[str, object]:
        """What `menulab backtest --json` prints."""
        return {
            **{name: getattr(self, name) for name in ("k", "batches", "requests", "full")},
            **{name: getattr(self, name).to_json() for name in ("loss", "uniform", "ranking", "unweighted")},
            "unseen": None if self.unseen is None else self.unseen.to_json(),
            "overlaps_fit": self.overlaps_fit,
            "worst": [each._asdict() for each in self.worst],
            "by_size": [{"k": k, "loss": own.to_json(), "uniform": even.to_json()} for k, own, even in self.by_size],
            "read_as": self.how_read,
            "settings": {"repeats": self.repeats, "seed": self.seed},
        }

    def __repr__(self) -> str:
        return f"Menus of {self.k} on {self.batches:,} batches: loss {self.loss}, and {self.uniform} if uniform"


def backtest(
    policy: Policy | PolicyFit | str | os.PathLike[str],
    log: LogSource,
    *,
    batch: str | timedelta | None = None,
    sizes: Sizes = (1, 2, 4, 8),
    dates: str | None = None,
    timezone: str | None = None,
    columns: Columns | None = None,
    header: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> Backtest:
    """Replay the batches of a log with a policy's menus, and count the matches that are lost.

    Parameters
    ----------
    policy
        A policy, its file, or the result of `fit`.
    log
        A file or a data frame, as for `fit`. Take one that the fit did not see.
    batch, timezone
        As for `fit`. By default, those that the fit used.
    sizes
        Other menu sizes at which to try the same weights.
    dates, columns, header
        As for `fit`.
    out
        Where to write a CSV file with a row for each batch.
    seed
        The seed of all randomness.
    progress
        True for a bar, False for none, or your own report.

    Returns
    -------
    Backtest
        Its `loss` is the share of matches lost.

    Examples
    --------
    Two requests that pick Ann or Bob at random collide half of the time, which loses a quarter of the matches.

    >>> import pathlib, tempfile
    >>> from menulab import Policy
    >>> rows = [f"{day},{each}{day},{name}\\n" for day in range(50) for each in "ab" for name in ("ann", "bob")]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "log.csv")).write_text("batch,request,resource\\n" + "".join(rows))
    ...     result = backtest(Policy(1, {}), path, progress=False)
    >>> result.full, round(result.loss.value, 2)
    (100, 0.25)
    """
    seed, others = read_whole(seed, "seed", 0), read_sizes(sizes, "sizes")
    require_outputs(policy, out, what="policy")
    require_outputs(log, out, what="log")
    rule = policy.policy if isinstance(policy, PolicyFit) else policy
    rule = rule if isinstance(rule, Policy) else load_policy(rule)
    span, zone = (None, None) if (fitted := rule.fitted_on) is None else (fitted.span, fitted.timezone)
    with reporting(progress, "reading the log") as report:
        past = read_log(log, LogOptions(batch, dates, timezone or zone, columns, header, usual_span=span), report)
        replay = LogReplay(past, seed, report)
        weights = np.array([rule.weights.get(name, 0) for name in past.resources], np.float64)
        own, uniform, ranking = replay.with_menus(rule.k, weights), replay.with_menus(rule.k), replay.with_ranking()
        by_size = [
            ReplayedSize(k, own.loss, uniform.loss)
            if k == rule.k
            else ReplayedSize(k, replay.with_menus(k, weights).loss, replay.with_menus(k).loss)
            for k in sorted({*others, rule.k})
        ]
        unlisted = past.sum_over_eligible((weights == 0).astype(np.uint64))
        result = Backtest(
            k=rule.k,
            loss=own.loss,
            uniform=uniform.loss,
            ranking=ranking.loss,
            by_batch=_batch_rows(replay, own, uniform, ranking),
            by_size=by_size,
            starts=past.starts,
            unseen=None if fitted is None else unseen_share(past, fitted),
            unweighted=Exact(Fraction(int(np.count_nonzero(unlisted)), past.requests)),
            overlaps_fit=fitted is not None and may_overlap(past, fitted),
            repeats=replay.repeats,
            log=past.name,
            how_read=past.how_read,
            seed=seed,
        )
    if out is not None:
        write_csv(Path(out), ReplayedBatch._fields, result.by_batch)
    return result


def _batch_rows(replay: LogReplay, *methods: BatchLosses) -> list[ReplayedBatch]:
    columns = (np.diff(replay.log.graphs.request_start), replay.full, *(each.lost.round(10) for each in methods))
    return list(map(ReplayedBatch._make, zip(replay.log.labels, *(each.tolist() for each in columns), strict=True)))
