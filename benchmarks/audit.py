"""Time of `menulab audit`, as a ratio to its target, and where it goes: python -m benchmarks.audit"""

import tempfile
import time
from collections import defaultdict

from benchmarks.timing import MENULAB, run
from verify.ledger import CLAIMS

TARGET_SECONDS = 120


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for name, arguments in (("first run, compiling", []), ("compiled", []), ("compiled, with twins", ["--twins"])):
            timed = run(*MENULAB, "audit", *arguments, cache=cache)
            print(
                f"audit, {name}: {timed.against(TARGET_SECONDS)}; "
                f"{len(timed.result['claims'])} claims, passed {timed.result['passed']}",
                flush=True,
            )
    by_section: defaultdict[str, float] = defaultdict(float)
    for claim in CLAIMS.values():
        start = time.process_time()
        claim.run()
        by_section[claim.section] += time.process_time() - start
    total = sum(by_section.values())
    print(
        "Share of the checks' time: " + ", ".join(f"{name} {spent / total:.0%}" for name, spent in by_section.items())
    )


if __name__ == "__main__":
    main()
