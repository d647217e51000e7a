"""Compute the cells of a sweep, on this machine's threads or on a Dask cluster. Both run the same two functions."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from arrivals.instance import Instance
from arrivals.loss import Experiment, paper_sample_counts
from arrivals.marginals import name_of
from bounds.runtime.errors import InputError, quoted, warn
from bounds.runtime.progress import Progress, silent
from menulab.cell_store import engine
from menulab.sweep_spec import Job

CONNECT_SECONDS = 10

# A cell's result as JSON, or {"error": …}.
Outcome = dict[str, Any]
Finish = Callable[[Job, Outcome], None]


def _groups(jobs: Sequence[Job]) -> list[list[Job]]:
    """Cells that share their marginals. The groups of one instance are neighbours."""
    groups: dict[Hashable, dict[Hashable, list[Job]]] = {}
    for job in jobs:
        counts = job.sampling.protocol == "paper" and paper_sample_counts(job.k)
        groups.setdefault(job.subject, {}).setdefault((job.sampling, counts), []).append(job)
    return [group for each in groups.values() for group in each.values()]


def _set_up(
    job: Job, instance: Instance | None, threads: int | None, progress: Progress
) -> tuple[Experiment, int] | str:
    try:
        return job.sampling.set_up(instance or job.subject.build(), job.k, 1, threads, progress)
    except InputError as error:
        return str(error)


def _measure(ready: tuple[Experiment, int] | str, k: int, rule: str, exact: bool) -> Outcome:
    if isinstance(ready, str):
        return {"error": ready}
    experiment, samples = ready
    try:
        measured = experiment.exact([(k, rule)]) if exact else experiment.sampled([(k, rule)], samples)
    except InputError as error:
        return {"error": str(error)}
    return {
        "benchmark": name_of(experiment.benchmark),
        "full": measured.full.to_json(),
        "loss": measured.losses[0].to_json(),
        "warnings": list(measured.warnings),
    }


def run_locally(jobs: Sequence[Job], finish: Finish, threads: int | None, progress: Progress) -> None:
    """One cell at a time, with its samples spread over the threads."""
    subject, instance = None, None
    for group in _groups(jobs):
        ready = _set_up(group[0], instance if group[0].subject == subject else None, threads, progress)
        subject, instance = group[0].subject, None if isinstance(ready, str) else ready[0].instance
        for job in group:
            finish(job, _measure(ready, job.k, job.rule, job.sampling.exact))


def _prepare(box: "_Box", needs_marginals: bool, code: str) -> tuple[Experiment, int] | str:
    if code != engine():
        return "scheduler: a worker runs another version of menulab; install the same one everywhere"
    ready = _set_up(box.job, None, 1, silent)
    if needs_marginals and not isinstance(ready, str):
        ready[0].prepare()
    return ready


class _Box:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, job: Job) -> None:
        self.job = job


def run_on_dask(jobs: Sequence[Job], finish: Finish, address: str) -> None:
    """One task for each cell. Dask runs the tasks of a lost worker again, and a cell does not depend on where."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("scheduler: Dask is not installed; run pip install 'menulab[cluster]'") from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("scheduler: the address is empty; give the one that your Dask scheduler prints")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"scheduler: no Dask scheduler answers at {quoted(address)}; start one, or correct it"
        ) from None
    with client:
        if not client.nthreads():
            warn("scheduler: it has no workers, so the sweep waits until one joins")
        pending = {}
        for group in _groups(jobs):
            needs_marginals = any(job.rule != "uniform" for job in group)
            ready = client.submit(_prepare, _Box(group[0]), needs_marginals, engine(), pure=False)
            for job in group:
                pending[client.submit(_measure, ready, job.k, job.rule, job.sampling.exact, pure=False)] = job
        try:
            for future in as_completed(pending, loop=client.loop):
                finish(pending[future], _outcome(future))
                del pending[future]
        except KeyboardInterrupt:
            for future in [each for each in pending if each.status == "finished"]:
                finish(pending[future], _outcome(future))
            raise


def _outcome(future: Any) -> Outcome:
    try:
        return dict(future.result())
    except Exception as error:
        return {"error": f"scheduler: the cell failed on the cluster ({quoted(repr(error))}); run the sweep again"}
