"""The two matching kernels beside loops over SciPy, on one thread: python -m benchmarks.kernels DATA"""

import sys
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from arrivals import benchmark_marginals, load
from arrivals.benchmarks import benchmark_matchings
from arrivals.sampling import Design
from bounds.runtime.streams import stream
from witness import cap_crucial, split_bands
from witness.matcher import exact
from witness.prices import scores_at
from witness.response import Responder

SAMPLES = 200


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def compare(path: Path) -> str:
    capping = cap_crucial(split_bands(benchmark_marginals(load(path), samples=2000), "1/10"), "1/10")
    responder, rng = Responder(capping, exact), np.random.default_rng(0)
    layout, scores = responder.layout, scores_at(capping, responder.even_prices)
    batch = Design.random(layout, SAMPLES).batch(stream(0), 0, SAMPLES)
    shape = (layout.states, layout.resources)
    graph = csr_array((np.ones(layout.edges), layout.edge_resource, layout.edge_start), shape=shape)
    crucial = csr_array((np.maximum(scores, 0), layout.edge_resource, layout.edge_start), shape=shape, copy=True)
    crucial.eliminate_zeros()

    def shuffled_by_scipy() -> None:
        for profile in batch.profiles:
            realized = graph[rng.permutation(profile[profile >= 0])][:, rng.permutation(layout.resources)]
            realized.sort_indices()
            maximum_bipartite_matching(realized)

    def weighted_by_scipy() -> None:
        for profile in batch.profiles:
            realized = crucial[profile[profile >= 0]]
            realized.data *= 1 + responder.perturbation * rng.random(realized.nnz)
            linear_sum_assignment(realized.toarray(), maximize=True)

    shuffled = seconds(shuffled_by_scipy) / seconds(lambda: benchmark_matchings(layout, None, batch))
    weighted = seconds(weighted_by_scipy) / seconds(lambda: responder.match(scores, batch))
    return f"{path.name}: shuffled benchmark {shuffled:.1f}×, witness at τ = 1/10 {weighted:.1f}× as fast as SciPy"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in ("soc-firm-hi-tech.txt", "manhattan-taxi.csv", "socfb-Caltech36.txt"):
        print(compare(Path(sys.argv[1]) / name), flush=True)
