"""`optimal` and `search`: the best rule of an instance, and the instances on which a rule is worst."""

from arrivals.sources import Source, load
from bounds.rational import Number
from bounds.runtime.progress import Progress
from menulab.progress_bar import reporting
from verify.optimum import BestRule, best_rule


def optimal(
    source: Source,
    k: int,
    *,
    method: str = "auto",
    time_limit: Number = 120,
    arrivals: int | None = None,
    presence: Number | None = None,
    progress: Progress | bool = True,
) -> BestRule:
    """α_k of a small instance, and a rule that attains it. The arguments are those of `menulab optimal`."""
    with reporting(progress) as report:
        instance = load(source, arrivals=arrivals, presence=presence)
        return best_rule(instance, k, method=method, time_limit=time_limit, progress=report)
