"""Run numbered pieces of work on all cores."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(work: Callable[[int], T], pieces: int, *, parallel: bool = True) -> Iterator[T]:
    """Yield work(0), work(1), … in that order, so that sums do not depend on the number of threads."""
    threads = min(cores(), pieces) if parallel else 1
    if threads <= 1:
        yield from map(work, range(pieces))
        return
    with ThreadPoolExecutor(threads) as pool:
        # Only a few pieces are queued at a time: memory stays bounded and Ctrl-C is quick.
        pending: deque[Future[T]] = deque()
        for piece in range(pieces):
            pending.append(pool.submit(work, piece))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
