"""Time and peak memory of whole commands, as ratios to their targets: python -m benchmarks.commands DATA"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

MEMORY_TARGET = 2 * 10**9


def run(arguments: list[str], cache: str) -> tuple[dict[str, Any], float, int]:
    """The command's result, its seconds and its peak bytes."""
    command, start = [sys.executable, "-m", "menulab", *arguments, "--json"], time.perf_counter()
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    return json.loads(output), time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def outcome(result: dict[str, Any]) -> str:
    if "converged" in result:
        return f"converged {result['converged']}, largest y/q {result['worst_load']['value']:.4f}"
    z, y, retained = (result[key]["value"] for key in ("benchmark", "certificate", "retained"))
    return (
        f"τ {result['settings']['tau']}, Z {z:.2f} ± {result['benchmark'].get('se', 0):.3f}, E|Y|/Z {y / z:.3f}, "
        f"E ν(H)/Z {retained / z:.3f}, checks passed {result['checks']['passed']}"
    )


def main(data: Path) -> None:
    firm, taxi, caltech = (str(data / n) for n in ("soc-firm-hi-tech.txt", "manhattan-taxi.csv", "socfb-Caltech36.txt"))
    jobs = [
        *(
            (["certify", name, "--k", "4"], limit)
            for name, limit in ((taxi, 30), (taxi, 30), (firm, 30), (caltech, 180))
        ),
        *((["witness", "toy", "--eta", eta], 20) for eta in ("1/4", "1/10", "1/20")),
        (["witness", firm, "--eta", "1/4"], 60),
        (["witness", firm, "--eta", "1/10"], 180),
    ]
    print("The first run compiles the kernels.")
    with tempfile.TemporaryDirectory() as cache:
        for arguments, limit in jobs:
            result, seconds, peak = run(arguments, cache)
            print(
                f"{' '.join(arguments).replace(f'{data}/', '')}: {seconds:.0f} s ({seconds / limit:.2f} of {limit} s), "
                f"{peak / 10**6:.0f} MB ({peak / MEMORY_TARGET:.2f} of 2 GB); {outcome(result)}",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
