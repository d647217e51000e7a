"""How often the k of `fit --target` holds on fresh batches. python -m benchmarks.policy_target [BATCHES] [SEEDS]"""

import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.simulated_logs import BurstyCity, write_log
from bounds import InputWarning
from menulab import backtest, fit

FRESH_BATCHES = 600
# The loss falls in steps as k grows. Several targets make sure that some fall just short of a step.
TARGETS = (0.005, 0.01, 0.02, 0.03, 0.05)


def main(folder: Path, batches: int = 60, seeds: int = 100) -> None:
    met, undecided, unseen = 0, 0, []
    # By how much k exceeds the least size that meets the target on the fresh batches.
    spare: Counter[int] = Counter()
    for seed in range(seeds):
        city, target = BurstyCity(80, 20, np.random.default_rng(seed)), TARGETS[seed % len(TARGETS)]
        past = write_log(folder / "past.csv", city.batches(batches))
        fitted = fit(past, target=target, batch="1d", seed=seed, progress=False)
        future = write_log(folder / "future.csv", city.batches(FRESH_BATCHES))
        fresh = backtest(fitted, future, sizes=range(max(1, fitted.k - 3), fitted.k + 1), progress=False)
        met += fresh.loss.value <= target
        unseen += [] if fresh.unseen is None else [fresh.unseen.value]
        if fitted.chosen.verdict(target).holds:
            spare[sum(each.loss.value <= target for each in fresh.by_size) - 1] += 1
        else:
            undecided += 1
    print(f"{batches} batches, {np.mean(unseen):.0%} of fresh requests unseen: the target is met for {met} of {seeds}")
    print(f"too few batches to tell: {undecided}; else (spare k, up to 3; seeds): {sorted(spare.items())}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), *map(int, sys.argv[1:]))
