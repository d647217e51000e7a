"""`certify`, the checker and `witness` as whole commands: python -m benchmarks.commands DATA

The toy's witness is timed beside the first release, which is taken from the repository's history.
"""

import statistics
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks.timing import MENULAB, ROOT, run

FIRST_RELEASE = "47d4a2d"
FILES = ("soc-firm-hi-tech.txt", "gent113.mtx", "manhattan-taxi.csv", "socfb-Caltech36.txt", "bio-CE-GN.txt")


def claims(result: dict[str, Any]) -> str:
    found = {each["id"]: each["verdict"] for each in result.get("hypotheses") or result["claims"]}
    given_up = result.get("witness", result)["given_up"]
    return f"value {found['lem:witness(a)']}, load {found['lem:witness(b)']}, {given_up:.1%} of Q given up"


def toy_beside_the_first_release(folder: Path) -> str:
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    rounds = [[run(*MENULAB, "witness", "toy", "--eta", "1/20", code=c) for c in (folder, ROOT)] for _ in range(4)]
    assert all(each.result["converged"] for pair in rounds for each in pair)
    # The first round compiles.
    then, now = (statistics.median(pair[side].seconds for pair in rounds[1:]) for side in (0, 1))
    return f"witness toy --eta 1/20: {now:.1f} s, which is {now / then:.2f} of the {then:.1f} s at {FIRST_RELEASE}"


def certificate(source: Path, out: Path) -> str:
    made = run(*MENULAB, "certify", source, "--k", 4, "--out", out)
    checked, result = run("-I", "-S", ROOT / "verify" / "checker.py", out), made.result
    sampled = result["retained"]["value"] / result["full"]["value"]
    return (
        f"certify {source.name}: ratio {float(Fraction(result['ratio']['bound'])):.6f} against {sampled:.5f} sampled, "
        f"{result['ratio']['replays']:,} replays, {made.against(90)}, file {out.stat().st_size / 10**6:.2f} MB\n"
        f"  τ {result['settings']['tau']}, E|Y| {result['certificate']['value'] / result['full']['value']:.1%}, "
        f"{claims(result)}\n  the checker says valid {checked.result['valid']} in {checked.against(60)}"
    )


def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print(toy_beside_the_first_release(Path(folder)), flush=True)
        for name in FILES:
            print(certificate(data / name, Path(folder) / "certificate.json"), flush=True)
    for name in FILES:
        found = run(*MENULAB, "witness", data / name)
        print(f"witness {name}: {claims(found.result)}, {found.against(300)}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
