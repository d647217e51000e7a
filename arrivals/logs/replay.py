"""What menus, or online RANKING, would have lost on the batches of a log."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arrivals.logs.log import RequestLog
from arrivals.logs.replay_kernels import BatchMemory, WeightedMenus, batch_memory, match_by_ranking, match_menus
from bounds.numbers.quantity import Sampled
from menulab_base.jit import Counts, Floats, Ints
from menulab_base.progress import Progress
from menulab_base.streams import Key, stream
from menulab_base.threads import in_order

# A short log is replayed many times, so that the luck of the menus adds little to the spread between its batches.
REPLAY_EDGES, MOST_REPEATS = 2_000_000, 200
PIECE_EDGES = 1_000_000


@dataclass(frozen=True, eq=False)
class BatchLosses:
    """For each batch: ν(G), and by how many matches a method falls short of it, on average over its replays."""

    full: Counts
    lost: Floats

    @property
    def loss(self) -> Sampled:
        """The share of all matches that is lost. Its error comes from the spread between batches."""
        count, total = len(self.full), max(1, int(self.full.sum()))
        share = float(self.lost.sum()) / total
        excess = self.lost - share * self.full
        # One batch shows no spread, so it gets the most that a share with this mean can have.
        error = math.sqrt(count * excess.var(ddof=1)) / total if count > 1 else math.sqrt(share * (1 - share))
        # Losses come in bursts, so the rare event to allow for is the worst batch again, or else one lost match.
        return Sampled(share, error, count, jump=max(1.0, float(excess.max())) * count / total)

    def loss_from(self, first: int) -> Sampled:
        return BatchLosses(self.full[first:], self.lost[first:]).loss


class LogReplay:
    """The batches of a log, on which methods are measured."""

    def __init__(self, log: RequestLog, seed: int, progress: Progress) -> None:
        self.log, self.batches, self.seed, self.progress = log, np.arange(log.batches, dtype=np.int32), seed, progress
        self._edges = len(log.graphs.edge_column) + log.requests
        self.repeats = min(MOST_REPEATS, max(1, REPLAY_EDGES // self._edges))
        self._equal = np.ones(len(log.resources))
        self.full = self._menu_sizes(log.largest_degree, self._equal, 1, "matching whole batches").astype(np.int64)

    def with_menus(self, k: int, weights: Floats | None = None) -> BatchLosses:
        """Menus are uniform where no weights are given."""
        if k >= self.log.largest_degree:
            return BatchLosses(self.full, np.zeros(len(self.full)))
        stage = f"replaying {'uniform ' * (weights is None)}menus of {k}"
        kept = self._menu_sizes(k, self._equal if weights is None else weights, self.repeats, stage)
        return BatchLosses(self.full, self.full - kept)

    def with_ranking(self) -> BatchLosses:
        def match(batches: Ints, key: Key, memory: BatchMemory, sizes: Ints) -> None:
            match_by_ranking(self.log.graphs, batches, key, memory, sizes)

        return BatchLosses(self.full, self.full - self._mean_sizes(match, self.repeats, "replaying RANKING"))

    def _menu_sizes(self, k: int, weights: Floats, repeats: int, stage: str) -> Floats:
        def match(batches: Ints, key: Key, memory: BatchMemory, sizes: Ints) -> None:
            match_menus(self.log.graphs, WeightedMenus(k, weights), batches, key, memory, sizes)

        return self._mean_sizes(match, repeats, stage)

    def _mean_sizes(self, match: Callable[[Ints, Key, BatchMemory, Ints], None], repeats: int, stage: str) -> Floats:
        pieces = np.array_split(np.tile(self.batches, repeats), 1 + self._edges * repeats // PIECE_EDGES)

        def run(piece: int) -> Ints:
            sizes = np.empty(len(pieces[piece]), np.int32)
            match(pieces[piece], stream(self.seed, "replay", piece), batch_memory(self.log.graphs), sizes)
            return sizes

        self.progress(stage, 0, len(pieces))
        done = []
        for sizes in in_order(run, len(pieces)):
            done.append(sizes)
            self.progress(stage, len(done), len(pieces))
        return np.asarray(np.concatenate(done).reshape(repeats, -1).mean(axis=0))
