"""What fitted policies lose, on a real log and beside VarOpt on true marginals. python -m benchmarks.policy_loss"""

import tempfile
import warnings
from pathlib import Path

import numpy as np

import menulab
from benchmarks.simulated_logs import from_instance, write_log
from bounds import InputWarning
from menulab import backtest, fit

DATA = Path(__file__).parents[2] / "shared" / "data"
FRESH_BATCHES = {
    "soc-firm-hi-tech.txt": 4000,
    "gent113.mtx": 1000,
    "manhattan-taxi.csv": 400,
    "socfb-Caltech36.txt": 60,
}


def real_log() -> None:
    for k in (2, 4):
        fitted = fit(DATA / "manhattan-log-early.csv.gz", k, batch="1d", progress=False)
        late = backtest(fitted, DATA / "manhattan-log-late.csv.gz", progress=False)
        print(f"taxi log, k = {k}: held out {fitted.loss}, late {late.loss}, uniform {late.uniform}", flush=True)


def simulated_logs(folder: Path) -> None:
    for name, fresh in FRESH_BATCHES.items():
        instance, rng = menulab.load(DATA / name), np.random.default_rng(0)
        past = write_log(folder / "past.csv", from_instance(instance, 200, rng))
        future = write_log(folder / "future.csv", from_instance(instance, fresh, rng))
        for row in menulab.loss(instance, [2, 4], progress=False).rows:
            loss = backtest(fit(past, row.k, batch="1d", progress=False), future, sizes=row.k, progress=False).loss
            share = loss.value / (1.25 * row.loss.value + 0.002)
            print(f"{name}, k = {row.k}: {loss}, VarOpt {row.loss} ({share:.2f} of 1.25 × VarOpt + 0.002)", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    real_log()
    with tempfile.TemporaryDirectory() as scratch:
        simulated_logs(Path(scratch))
