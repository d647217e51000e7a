"""Compute the cells of a sweep on a Dask cluster, whose workers may be lost or run other code."""

import hashlib
import logging
import pkgutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from arrivals.loss import Experiment
from bounds.runtime.errors import InputError, quoted, warn
from bounds.runtime.progress import silent
from menulab.sweep_runners import Finish, groups_of, measure, set_up
from menulab.sweep_spec import Job

T = TypeVar("T")

CONNECT_SECONDS = 10
POLL_SECONDS = 0.02
GO_ON = "the finished cells are kept, so run the same command again"


def _digest_of_sources() -> str:
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    packages = ("arrivals", "bounds", "menulab", "menulab_base")
    for name in sorted(file.relative_to(root).as_posix() for each in packages for file in (root / each).rglob("*.py")):
        if "/." not in name:  # an editor's or a notebook's hidden copy
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Taken on import: a worker that outlives an upgrade still runs the old code.
SOURCES = _digest_of_sources()


class _Box:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _prepare(box: _Box, needs_marginals: bool) -> tuple[Experiment, int] | str:
    ready = set_up(box.job, None, 1, silent)
    if needs_marginals and not isinstance(ready, str):
        ready[0].prepare()
    return ready


def _on_same_code(sources: str, work: Callable[..., T], *arguments: Any) -> T:
    """Every task checks for itself, since a worker may join at any time."""
    if sources != SOURCES:
        raise InputError("a worker runs another version of menulab")
    return work(*arguments)


def run_on_dask(jobs: Sequence[Job], finish: Finish, address: str) -> None:
    """One task for each cell. Dask runs the tasks of a lost worker again, and a cell does not depend on where."""
    with _connected(address) as client:
        if not client.nthreads():
            warn("scheduler: it has no workers, so the sweep waits until one joins")
        _require_same_code(client)
        pending = {}
        for group in groups_of(jobs):
            needs_marginals = any(job.rule != "uniform" for job in group)
            ready = client.submit(_on_same_code, SOURCES, _prepare, _Box(group[0]), needs_marginals, pure=False)
            for job in group:
                cell = (ready, job.k, job.rule, job.sampling.exact)
                pending[client.submit(_on_same_code, SOURCES, measure, *cell, pure=False)] = job
        try:
            _collect(client, pending, finish)
        except KeyboardInterrupt:
            for future in [each for each in pending if each.status == "finished"]:
                finish(pending[future], future.result(CONNECT_SECONDS))
            raise


def _collect(client: Any, pending: dict[Any, Job], finish: Finish) -> None:
    """A cell that crashes does not stop the others, but it is no result: the sweep ends in an error."""
    from distributed import as_completed

    done, crashes = as_completed(pending, loop=client.loop), []
    while pending:
        if client.status != "running":
            raise ConnectionError
        if not done.has_ready():
            time.sleep(POLL_SECONDS)
            continue
        future = next(done)
        try:
            outcome = future.result()
        except Exception as error:
            if client.status != "running":
                raise ConnectionError from error
            _require_same_code(client)
            crashes.append(error)
        else:
            finish(pending[future], outcome)
        del pending[future]
    if crashes:
        raise InputError(
            f"scheduler: {len(crashes):,} of the cells failed on the cluster, the first with "
            f"{quoted(repr(crashes[0]))}; {GO_ON} once the workers' logs show the cause is gone"
        )


def _require_same_code(client: Any) -> None:
    # A function of the standard library runs on a worker with any menulab, or with none.
    answers = client.run(pkgutil.resolve_name, f"{__name__}:SOURCES", on_error="return")
    # A worker that cannot be reached is lost, which Dask deals with.
    if others := [worker for worker, each in answers.items() if each != SOURCES and not isinstance(each, OSError)]:
        raise InputError(
            f"scheduler: the worker at {min(others)} runs another version of menulab, or none; "
            "install the same one everywhere, and restart the workers"
        )


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: Dask is not installed; run pip install 'menulab[cluster]'") from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("scheduler: the address is empty; give the one that your Dask scheduler prints")
    with _without_logs():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"scheduler: no Dask scheduler answers at {quoted(address)}; start one, or correct it"
            ) from None
        try:
            yield client
        except Exception as error:
            # What Dask raises for a lost scheduler depends on its release, and on the call that meets the loss.
            if not isinstance(error, InputError) and (isinstance(error, OSError) or client.status != "running"):
                raise InputError(f"scheduler: {quoted(address)} stopped answering; {GO_ON} when it is back") from None
            raise
        finally:
            client.close()


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask's client logs a traceback for a lost connection, which we report in one line."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
