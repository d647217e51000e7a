"""`sweep`: the loss over a grid, which goes on where it stopped."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bounds.quantity import Quantity
from bounds.rational import read_whole
from bounds.runtime.atomic import require_outputs
from bounds.runtime.errors import InputError, warn
from bounds.runtime.progress import Progress
from menulab.cell_store import CellStore, read_quantity
from menulab.loss_settings import read_threads
from menulab.progress_bar import reporting
from menulab.spreadsheet import QUANTITY_COLUMNS, Value, columns_of, write_csv
from menulab.sweep_runners import Outcome, run_locally, run_on_dask
from menulab.sweep_spec import Job, read_spec

__all__ = ["Sweep", "SweepRow", "sweep"]

TABLE = "sweep.csv"


@dataclass(frozen=True)
class SweepRow:
    """One cell: its settings, and its result or the reason why it has none."""

    settings: Mapping[str, Value]
    full: Quantity | None
    loss: Quantity | None
    warnings: tuple[str, ...] = ()
    error: str | None = None

    def to_json(self) -> dict[str, object]:
        quantities = {"full": self.full and self.full.to_json(), "loss": self.loss and self.loss.to_json()}
        return {**self.settings, **quantities, "warnings": list(self.warnings), "error": self.error}


@dataclass(frozen=True)
class Sweep:
    """The cells in the order of the grid, and how many of them were found already stored."""

    rows: tuple[SweepRow, ...]
    reused: int

    @property
    def failed(self) -> int:
        return sum(row.error is not None for row in self.rows)

    @property
    def varying(self) -> list[str]:
        """The settings that differ between cells. Variables are left out, since the source shows them."""
        names = [name for name in self.rows[0].settings if not name.startswith("{")]
        return [name for name in names if len({row.settings[name] for row in self.rows}) > 1]

    def to_json(self) -> dict[str, object]:
        return {"rows": [row.to_json() for row in self.rows], "reused": self.reused, "failed": self.failed}


def sweep(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    scheduler: str | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> Sweep:
    """Run the grid of a TOML file, or of a dict with the same keys. Cells are kept in `out` as they finish."""
    threads, seed = read_threads(threads), read_whole(seed, "seed", least=0)
    if scheduler is not None and threads is not None:
        raise InputError("threads: with a scheduler the workers set their own threads; leave one of them out")
    with reporting(progress, "reading the sweep") as report:
        jobs = read_spec(spec, seed, report)
        store = CellStore(Path(out))
        for subject in dict.fromkeys(job.subject for job in jobs):
            require_outputs(subject.instance.name if subject.instance else subject.source, Path(out) / TABLE)
        rows: dict[Job, SweepRow] = {}
        for job in jobs:
            if row := store.get(job.parameters, partial(_row, job)):
                rows[job] = row
        store.warn_of_other_releases()
        reused, missing = len(rows), [job for job in jobs if job not in rows]

        def show_progress(stage: str = "", done: int = 0, total: int = 1) -> None:
            # A hundred units to a cell, so that the bar moves within a long one.
            share = 99 * done // total if stage in ("sampling the loss", "listing outcomes") else 0
            report("sweeping", 100 * len(rows) + share, 100 * len(jobs))

        def finish(job: Job, outcome: Outcome) -> None:
            if "error" not in outcome:
                store.put(job.parameters, outcome)
            rows[job] = _row(job, outcome)
            show_progress()

        try:
            show_progress()
            if scheduler is None:
                run_locally(missing, finish, threads, show_progress)
            elif missing:
                run_on_dask(missing, finish, scheduler)
        finally:
            if rows:
                _write_table(Path(out) / TABLE, [rows[job] for job in jobs if job in rows])
    for message in dict.fromkeys(message for job in jobs for message in rows[job].warnings):
        warn(message)
    return Sweep(tuple(rows[job] for job in jobs), reused)


def _row(job: Job, outcome: Outcome) -> SweepRow:
    subject, sampling = job.subject, job.sampling
    settings: dict[str, Value] = {
        "source": subject.source,
        **{f"{{{name}}}": value for name, value in job.variables},
        "arrivals": subject.arrivals,
        "presence": subject.presence,
        "k": job.k,
        "rule": job.rule,
        "benchmark": outcome.get("benchmark", sampling.benchmark),
        "protocol": sampling.protocol,
        "samples": sampling.samples,
        "marginal_samples": sampling.marginal_samples,
        "exact": sampling.exact,
        "seed": sampling.seed,
    }
    if "error" in outcome:
        return SweepRow(settings, None, None, error=outcome["error"])
    return SweepRow(
        settings, read_quantity(outcome["full"]), read_quantity(outcome["loss"]), tuple(outcome["warnings"])
    )


def _write_table(path: Path, rows: list[SweepRow]) -> None:
    # The columns of the loss tell whether it is exact, and its samples.
    names = [
        name
        for name in dict.fromkeys(name for row in rows for name in row.settings)
        if name not in ("samples", "exact")
    ]
    lines = (
        (
            *map(row.settings.get, names),
            *(columns_of(row.loss) if row.loss else [None] * 4),
            *(columns_of(row.full)[::2] if row.full else [None] * 2),
            row.error,
        )
        for row in rows
    )
    write_csv(path, (*names, "loss", *QUANTITY_COLUMNS, "full", "full_se", "error"), lines)
