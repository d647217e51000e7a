"""Try menu sizes on batches that the fit did not see, and choose the least that meets a target."""

from bisect import bisect_left
from dataclasses import dataclass

from arrivals.logs.log import RequestLog
from arrivals.logs.replay import LogReplay
from arrivals.logs.weights import fit_weights
from bounds.numbers.quantity import Sampled
from bounds.numbers.verdict import Verdict
from menulab_base.progress import Progress

# Fewer say too little about the spread between batches.
FEWEST_HELD_OUT = 5
SIZES_TO_SHOW = (1, 2, 4, 8)


@dataclass(frozen=True)
class HeldOutTrial:
    """One menu size on held-out batches.

    Attributes
    ----------
    k
        The menu size.
    loss, uniform
        The loss of fitted menus, and that of uniform menus.
    low, high
        Confidence bounds on the first. They are 0 and 1 where the batches are too few.
    """

    k: int
    loss: Sampled
    uniform: Sampled
    low: float
    high: float

    def verdict(self, target: float) -> Verdict:
        """Whether the loss is below `target`."""
        return Verdict.from_samples(surely_true=self.high < target, surely_false=self.low > target)

    def to_json(self) -> dict[str, object]:
        losses = {"loss": self.loss.to_json(), "uniform": self.uniform.to_json()}
        return {"k": self.k, **losses, "low": self.low, "high": self.high}


class HeldOut:
    """Fits weights on the earlier half of the batches, and measures them on the later half."""

    def __init__(self, log: RequestLog, confidence: float, seed: int, progress: Progress) -> None:
        self.log, self.seed, self.progress = log, seed, progress
        self.earlier = (log.batches + 1) // 2
        self.replay = LogReplay(log, seed, progress)
        # A search goes wrong chiefly at the largest k that misses the target. That gets half of the risk, and the
        # smaller sizes, which miss by more, share the rest.
        self.risk = (1 - confidence) / 2
        self.has_enough = int((self.replay.full[self.earlier :] > 0).sum()) >= FEWEST_HELD_OUT
        self.trials: dict[int, HeldOutTrial] = {}

    def trial(self, k: int) -> HeldOutTrial:
        if k not in self.trials:
            every = self.replay.with_menus(k, fit_weights(self.log, self.earlier, k, self.seed, self.progress))
            loss, low, high = every.loss_from(self.earlier), 0.0, 1.0
            if self.has_enough:
                # The earlier batches flatter the weights, so they only widen the bounds, as a burst there will.
                high = min(1.0, max(each.value + each.margin(self.risk) for each in (loss, every.loss)))
                low = max(0.0, min(each.value - each.margin(self.risk) for each in (loss, every.loss)))
            self.trials[k] = HeldOutTrial(k, loss, self.replay.with_menus(k).loss_from(self.earlier), low, high)
        return self.trials[k]

    def least_size(self, target: float) -> int:
        """The least k shown to meet the target. Where none can be, it is the k that drops nothing from this log."""

        def meets(k: int) -> bool:
            return self.trial(k).verdict(target).holds

        largest = self.log.largest_degree
        if not meets(largest):
            for k in SIZES_TO_SHOW:
                self.trial(min(k, largest))
            return largest
        low, high = 1, 1
        while not meets(high):
            low, high = high + 1, min(2 * high, largest)
        return bisect_left(range(high), True, low, key=meets)
