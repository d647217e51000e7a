"""What a new user waits for: the help, the first run and the notebooks. python -m benchmarks.first_steps"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.notebook_runner import execute

HELP_SECONDS, NOTEBOOK_SECONDS = 0.3, 60


def timed(*arguments: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "menulab", *arguments], capture_output=True, text=True, check=True)
    return time.perf_counter() - start, done.stderr


def main(scratch: str) -> None:
    seconds = statistics.median(timed("--help")[0] for _ in range(9))
    print(f"--help: {seconds:.2f} s ({seconds / HELP_SECONDS:.2f} of {HELP_SECONDS} s)")
    os.environ["NUMBA_CACHE_DIR"] = scratch
    for run in ("first", "second"):
        seconds, log = timed("certify", "toy", "--k", "2")
        print(f"certify toy, {run} run: {seconds:.1f} s, says that it compiles: {'compiling' in log}", flush=True)
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
        # The first pass compiles.
        for _ in range(2):
            start = time.perf_counter()
            execute(path, scratch)
            seconds = time.perf_counter() - start
        print(f"{path.name}: {seconds:.0f} s ({seconds / NOTEBOOK_SECONDS:.2f} of {NOTEBOOK_SECONDS} s)", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
