"""The ladder and the hub bounds at scale, after imports: python -m benchmarks.proof_numbers"""

import json
import time
from collections.abc import Callable
from typing import Any

from menulab.functions.proof_numbers import hub, ladder

MILLION = 10**6
CASES: dict[str, Callable[[], Any]] = {
    "a ladder of 10,000 rungs, each checked": lambda: ladder("1/10000", progress=False),
    "the same, written as JSON": lambda: json.dumps(ladder("1/10000", progress=False).to_json()),
    "the loss guaranteed at k = 10^10^10^6": lambda: ladder(k="10^10^10^6", progress=False),
    "a million columns, 250,000 hubs": lambda: hub(MILLION, MILLION // 4, "1/4", k=3, progress=False),
    "a million columns, a billion rare hubs": lambda: hub(MILLION, 10**9, "1/2", "1/2000", k=2, progress=False),
    "a million columns, 4 hubs, uniform loss counted": lambda: hub(MILLION, 4, "4/1000000", k=64, progress=False),
    "60 columns, 20 hubs, uniform loss counted exactly": lambda: hub(60, 20, "1/3", k=2, progress=False),
}


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


if __name__ == "__main__":
    for name, work in CASES.items():
        print(f"{name}: {min(seconds(work) for _ in range(3)):.2f} s", flush=True)
