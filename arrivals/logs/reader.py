"""Read a log, which has a row for each request and eligible resource, and cut it into batches."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from arrivals.logs.dates import DAY, MICROSECONDS
from arrivals.logs.log import RequestLog, batch_graphs
from arrivals.logs.policy import plain_name
from arrivals.logs.times import LogTimes, Span, TimeReader, read_span
from menulab_base.errors import InputError, TooLargeError, quoted
from menulab_base.jit import Counts, Ints
from menulab_base.progress import Progress, silent
from menulab_base.reading.lists import listed_names, spread_lists
from menulab_base.reading.options import Columns, column_index, read_options
from menulab_base.reading.sheets import Frame
from menulab_base.reading.spelling import MISSING, warn_of_twins
from menulab_base.reading.tables import ColumnTable, open_table

MAX_ROWS = 20_000_000
# Comparing the spellings of millions of names would double the memory.
COMPARED_REQUESTS = 100_000


LogSource = str | os.PathLike[str] | Frame


@dataclass(frozen=True)
class LogOptions:
    """How to read a log. `usual_span` cuts a log with times where `batch` says nothing."""

    batch: str | timedelta | None = None
    dates: str | None = None
    timezone: str | None = None
    columns: Columns | None = None
    header: bool | None = None
    usual_span: str | None = None


class _Coded(NamedTuple):
    """A column as its distinct cells, in the order in which they first stand, and each row's index into them."""

    cells: list[str]
    codes: Ints


class _Rows(NamedTuple):
    table: ColumnTable
    lines: Ints
    columns: dict[str, _Coded]

    def place(self, role: str, code: int) -> str:
        return self.table.place(int(self.lines[(self.columns[role].codes == code).argmax()]))


class _Cut(NamedTuple):
    """Batches, numbered in the order of time."""

    row_batch: Counts
    labels: Sequence[str]
    starts: Counts | None


class _Edges(NamedTuple):
    """Each pair of a request's code and a resource. Resources are numbered by name."""

    names: list[str]
    request: Ints
    resource: Ints


def read_log(source: LogSource, options: LogOptions, progress: Progress = silent) -> RequestLog:
    time_reader = TimeReader(options.dates, options.timezone)
    roles = ("time", "request", "resource", "batch", "resources")
    table = open_table(source, roles, columns=options.columns, header=options.header, progress=progress)
    # A column `resources` holds lists, and one that the user named as `resource` does not. Otherwise the cells decide.
    are_lists = False if "resource" in read_options(source, None, options.columns).by_role(roles) else None
    if (lists := table.found.pop("resources", None)) is not None and "resource" not in table.found:
        table.found["resource"], are_lists = lists, True
    table.require(["request", "resource"])
    span = _choose_cut(table, options)
    rows = _read_rows(table)
    times = None
    if "time" in rows.columns:
        times = time_reader.read(rows.columns["time"].cells, partial(rows.place, "time"), progress)
        rows.columns["time"].cells.clear()  # the texts can take a third of the memory
    progress("cutting the log into batches", 0, 1)
    cut = _cut_by_span(rows, times, span) if span and times else _cut_by_column(rows, times)
    if len(cut.labels) < 2:
        remedy = f"give a span shorter than {span.text} with --batch, or a longer log" if span else "give a longer log"
        raise InputError(f"{table.name}: all requests are in a single batch, and at least two are needed; {remedy}")
    return _assemble(rows, _edges(rows, are_lists), times, cut, span)


def _choose_cut(table: ColumnTable, options: LogOptions) -> Span | None:
    """The span that cuts the log, or None where a column does. `table.found` is left with the roles to read."""
    given, place = options.batch, table.place(table.header.line)
    if isinstance(given, timedelta):
        given = f"{given.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    if given is None and "time" in table.found:
        given = options.usual_span
    if given is None:
        if "batch" in table.found:
            return None
        if "time" in table.found:
            raise InputError(f"{place}: there is no column batch; say how long a batch is, like --batch 30s or 1d")
        raise InputError(f"{place}: the column time is missing; add time or batch, or pass --columns time=NAME")
    if span := read_span(given := str(given)):
        table.require(["time", "request", "resource"])
        table.found.pop("batch", None)
        return span
    if given.strip().lower() not in [cell.lower() for cell in table.header.cells if cell]:
        raise InputError(f"batch: {quoted(given)} is no span and no column; give one like 30s, 5min, 2h, 1d or 1w")
    table.found["batch"] = column_index(given.strip(), table.header.cells, len(table.header.cells), place)
    return None


def _read_rows(table: ColumnTable) -> _Rows:
    roles, rows = list(table.found), 0
    numbers: list[defaultdict[str, int]] = [defaultdict(count().__next__) for _ in roles]
    parts: list[list[Ints]] = [[] for _ in roles]
    lines = []
    for chunk in table.chunks(roles, optional=["resource"]):
        _require_few_rows(rows := rows + len(chunk.lines), table.name)
        lines.append(np.fromiter(chunk.lines, np.int32, len(chunk.lines)))
        for number, part, cells in zip(numbers, parts, chunk.columns, strict=True):
            part.append(np.fromiter(map(number.__getitem__, cells), np.int32, len(cells)))
    if not rows:
        raise InputError(f"{table.name}: there are no rows under the header; add one for each request and resource")
    coded = {role: _Coded(list(numbers.pop(0)), np.concatenate(parts.pop(0))) for role in roles}
    read = _Rows(table, np.concatenate(lines), coded)
    for role in ("request", "batch"):
        if role in coded and (missing := MISSING.intersection(coded[role].cells)):
            place = read.place(role, coded[role].cells.index(min(missing)))
            raise InputError(f"{place}: the {role} {quoted(min(missing))} stands for none; fill it in, or rename it")
    return read


def _cut_by_span(rows: _Rows, times: LogTimes, span: Span) -> _Cut:
    starts, batch = np.unique(times.batch_starts(span), return_inverse=True)
    return _Cut(batch[rows.columns["time"].codes], _time_texts(starts, times.has_dates), starts)


def _cut_by_column(rows: _Rows, times: LogTimes | None) -> _Cut:
    (labels, codes), starts = rows.columns["batch"], None
    order = _label_order(labels)
    if times:
        time = rows.columns["time"].codes
        order = order[np.argsort(_least(codes, times.instant[time], len(labels))[order], kind="stable")]
        starts = _least(codes, times.clock[time], len(labels))[order]
    return _Cut(np.argsort(order)[codes], [labels[index] for index in order.tolist()], starts)


def _label_order(labels: Sequence[str]) -> Counts:
    """Labels such as 7, day-7 or 2026-01-07 go by their numbers. Others keep the order of the log."""
    shapes = {re.sub(r"[0-9]{1,18}", "0", label) for label in labels}
    if len(shapes) > 1 or (shapes.pop().count("0") > 1 and not re.match(r"\D*\d{4}", labels[0])):
        return np.arange(len(labels))
    numbers = [[*map(int, re.findall(r"[0-9]{1,18}", label))] for label in labels]
    return np.array(sorted(range(len(labels)), key=numbers.__getitem__))


def _edges(rows: _Rows, are_lists: bool | None) -> _Edges:
    (cells, codes), requests, place = rows.columns["resource"], rows.columns["request"], rows.table.name
    owners = requests.codes
    if lists := listed_names(cells, place, len(requests.cells) < len(owners), are_lists):
        _require_few_rows(int(np.bincount(codes) @ [len(lists.get(cell, "1")) for cell in cells]), place)
        cells, row, spread = spread_lists(cells, codes.astype(np.intp), lists)
        cells, codes, owners = ["" if cell in lists else cell for cell in cells], spread.astype(np.int32), owners[row]
    cells = [plain_name(cell) for cell in cells]
    if not (names := sorted(set(cells) - {""})):
        raise InputError(f"{place}: no request has a resource, so there is nothing to match; check that column")
    warn_of_twins(names, place)
    number = {name: index for index, name in enumerate(names)}
    resource = np.array([number.get(cell, -1) for cell in cells], np.int32)[codes]
    return _Edges(names, owners[resource >= 0], resource[resource >= 0])


def _require_few_rows(rows: int, place: str) -> None:
    if rows > MAX_ROWS:
        raise TooLargeError(f"{place}: the log is past the limit of {MAX_ROWS:,} rows; use its latest part")


def _assemble(rows: _Rows, edges: _Edges, times: LogTimes | None, cut: _Cut, span: Span | None) -> RequestLog:
    """Number requests by batch, time and name, so that the order of the rows cannot show."""
    table, requests = rows.table, rows.columns["request"]
    batch = _batch_of_requests(rows, cut)
    moment = _least(requests.codes, times.instant[rows.columns["time"].codes], len(batch)) if times else 0 * batch
    by_name = np.array(sorted(range(len(batch)), key=requests.cells.__getitem__))
    order = by_name[np.lexsort((moment[by_name], batch[by_name]))]
    warn_of_twins(requests.cells[:COMPARED_REQUESTS], table.name)
    request = np.argsort(order).astype(np.int32)[edges.request]
    period = None
    if times and times.has_dates:
        first, last = np.datetime_as_string(np.array([times.clock.min(), times.clock.max()], "M8[us]"), "s").tolist()
        period = first, last
    cut_by = f"batches of {span.text}" if span else "batches by column"
    return RequestLog(
        name=table.name,
        how_read=", ".join(filter(None, (f"a log {table.read_as}", times.how_read if times else "", cut_by))),
        resources=edges.names,
        labels=cut.labels,
        starts=cut.starts.astype("M8[us]") if period and cut.starts is not None else None,
        span=span.text if span else None,
        period=period,
        graphs=batch_graphs(batch[order], moment[order], request, edges.resource),
    )


def _batch_of_requests(rows: _Rows, cut: _Cut) -> Counts:
    names, codes = rows.columns["request"]
    # Codes are given in the order of the rows, so a new one is a new maximum.
    first_row = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    batch = cut.row_batch[first_row]
    if (strays := batch[codes] != cut.row_batch).any():
        row = int(strays.argmax())
        first = first_row[codes[row]]
        raise InputError(
            f"{rows.table.place(int(rows.lines[row]))}: the request {quoted(names[codes[row]])} is in two batches, "
            f"{quoted(cut.labels[cut.row_batch[row]])} here and {quoted(cut.labels[cut.row_batch[first]])} at "
            f"{rows.table.place(int(rows.lines[first])).rpartition(', ')[2]}; "
            "give its rows one time or batch, and each request a name of its own"
        )
    return np.asarray(batch)


def _least(groups: Ints, values: Counts, size: int) -> Counts:
    least = np.full(size, np.iinfo(np.int64).max)
    np.minimum.at(least, groups, values)
    return least


def _time_texts(times: Counts, has_dates: bool) -> list[str]:
    """With no more digits than tell them apart."""
    if not has_dates:
        return [f"{time / MICROSECONDS:.12g} s" for time in times.tolist()]
    lengths = {"D": DAY, "m": 60 * MICROSECONDS, "s": MICROSECONDS, "ms": 1000, "us": 1}
    unit = next(unit for unit, length in lengths.items() if not (times % length).any())
    return [text.replace("T", " ") for text in times.astype("M8[us]").astype(f"M8[{unit}]").astype(str).tolist()]
