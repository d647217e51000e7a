"""Cells that come in rows and columns already: xlsx, Parquet, and the frames of pandas, Polars and Arrow."""

import importlib
import io
import json
import warnings
import zipfile
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import Any, NamedTuple, Protocol

from menulab_base.errors import InputError, TooLargeError, quoted, warn
from menulab_base.reading.spelling import warn_of_outer_spaces
from menulab_base.reading.text import MAX_BYTES, tidy

CHUNK_ROWS = 50_000
# The XML of a sheet takes about eight times the room of the same cells as CSV.
MAX_WORKBOOK_BYTES = 8 * MAX_BYTES


class Frame(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


class Chunk(NamedTuple):
    """Some rows, as a list of cells for each column. `share` is how much of the source has been read."""

    lines: Sequence[int]
    columns: list[list[str]]
    share: float = 0


class Sheet(NamedTuple):
    """Row 1 is a header if `has_header`. `rows` is 0 where their number is not known beforehand."""

    name: str
    kind: str
    has_header: bool
    rows: int
    chunks: Iterator[Chunk]


def is_frame(source: object) -> bool:
    package = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    return bool(package & {"pandas", "polars", "pyarrow"}) and hasattr(type(source), "columns")


def frame_sheet(frame: Any) -> Sheet:
    """A pandas index comes first, as `to_csv` writes it, unless it only numbers the rows under named columns."""
    if hasattr(type(frame), "collect"):
        frame = frame.collect()
    if hasattr(type(frame), "iloc"):
        if frame.columns.nlevels > 1:
            raise InputError("frame: its columns have several levels; keep one, with droplevel")
        names = [*frame.index.names, *frame.columns]
        series = [frame.index.get_level_values(level).to_series() for level in range(frame.index.nlevels)]
        series = [*series, *(frame.iloc[:, at] for at in range(frame.shape[1]))]
        is_default = names[0] is None and type(frame.index).__name__ == "RangeIndex" and frame.index.start == 0
        if is_default and all(isinstance(name, str) for name in names[1:]):
            names, series = names[1:], series[1:]
    else:
        names = list(getattr(frame, "column_names", frame.columns))
        series = [frame[name] for name in names]
    parts = ([_values(each, start) for each in series] for start in range(0, len(frame), CHUNK_ROWS))
    return Sheet("frame", "a frame", True, len(frame), _headed(names, parts, len(frame), "frame"))


def _values(series: Any, start: int) -> list[Any]:
    part = getattr(series, "iloc", series)[start : start + CHUNK_ROWS]
    kind = str(part.dtype if hasattr(part, "dtype") else part.type).lower()
    if kind in ("float32", "float"):
        # As a Python float, 0.1 would grow eight digits that nobody wrote.
        return [float(str(each)) for each in part.to_numpy().astype("float32")]
    if kind.startswith("datetime64") and "," not in kind:
        return list(part.to_numpy().astype("datetime64[us]").tolist())
    return list(part.to_pylist() if hasattr(part, "to_pylist") else part.to_list())


def parquet_sheet(data: bytes, name: str) -> Sheet:
    parquet = _extra("pyarrow.parquet", "parquet", name)
    with _damage(name, "Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        fields, rows = file.schema_arrow.names, file.metadata.num_rows
        index = [each for each in (file.schema_arrow.pandas_metadata or {}).get("index_columns", []) if each in fields]
    order = sorted(range(len(fields)), key=lambda at: fields[at] not in index)
    names = ["" if fields[at].startswith("__index_level_") else fields[at] for at in order]

    def parts() -> Iterator[list[list[Any]]]:
        with _damage(name, "Parquet"):
            for batch in file.iter_batches(CHUNK_ROWS):
                whole = importlib.import_module("pyarrow").Table.from_batches([batch])
                yield [_values(whole.column(at), 0) for at in order]

    return Sheet(name, "Parquet", True, rows, _headed(names, parts(), rows, name))


def workbook_sheet(data: bytes, name: str) -> Sheet:
    """The first visible sheet with a table on it."""
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        members = []
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(f"{name}: this is not a text file or an xlsx workbook; unpack it, or save it as CSV or xlsx")
    if sum(member.file_size for member in members) > MAX_WORKBOOK_BYTES:
        raise TooLargeError(f"{name}: unpacked, it is past the limit of {MAX_WORKBOOK_BYTES >> 20:,} MiB; use CSV")
    openpyxl = _extra("openpyxl", "xlsx", name)
    with _damage(name, "xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on the cells
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        heights = {sheet.title: sheet.max_row or 0 for sheet in book.worksheets}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        filled = [sheet for sheet in visible if any(cell is not None for row in sheet.values for cell in row)]
        # A cover sheet has a title or notes in one column.
        tabular = [sheet for sheet in filled if any(len(row) - row.count(None) > 1 for row in sheet.values)] or filled
    if not filled:
        raise InputError(f"{name}: the workbook is empty; check that it was saved")
    title = tabular[0].title
    if len(filled) > 1:
        warn(f"{name}: only the sheet {quoted(title)} is read; to read another, move it to the front")

    def chunks() -> Iterator[Chunk]:
        rows, line = tabular[0].values, 1
        while True:
            with _damage(name, "xlsx"):
                part = list(islice(rows, CHUNK_ROWS // 20))
            if not part:
                return
            columns = [_texts(column, name) for column in zip_longest(*part)]
            yield Chunk(range(line, line + len(part)), columns, min(line / max(heights[title], 1), 1))
            line += len(part)

    return Sheet(name, f"the sheet {quoted(title)}", False, 0, chunks())


def _extra(module: str, extra: str, name: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f"{name}: reading it needs an extra; run pip install 'menulab[{extra}]', or use CSV") from None


@contextmanager
def _damage(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # the libraries raise whatever their parsers do
        raise InputError(f"{name}: the {kind} data is damaged ({quoted(error)}); save the file again") from None


def _headed(names: list[Any], parts: Iterable[list[list[Any]]], rows: int, name: str) -> Iterator[Chunk]:
    yield Chunk([1], [[tidy(cell_text(each))] for each in names])
    line = 2
    for part in filter(None, parts):
        end = line + len(part[0])
        yield Chunk(range(line, end), [_texts(column, name) for column in part], (end - 2) / max(rows, 1))
        line = end


def _texts(values: Sequence[Any], name: str) -> list[str]:
    kinds = set(map(type, values))
    if kinds == {int}:
        return list(map(str, values))
    if len(kinds - {type(None)}) > 1 or not all(issubclass(kind, Hashable) and kind is not tuple for kind in kinds):
        values = list(map(cell_text, values))
    texts = {value: cell_text(value) for value in dict.fromkeys(values)}
    tidied = {value: tidy(text) for value, text in texts.items()}
    if tidied != texts:
        warn_of_outer_spaces(dict.fromkeys(texts.values()), name)
    return list(map(tidied.__getitem__, values))


def cell_text(value: Any) -> str:
    """A cell as CSV would hold it. A missing value is empty, 7.0 is 7, and a list is in brackets."""
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() and abs(value) < 2**53 else str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, list | set | frozenset) or getattr(value, "ndim", 0) == 1:
        items = [str(each) if isinstance(each, list) else cell_text(each) for each in value]
        return json.dumps(sorted(items) if isinstance(value, set | frozenset) else items, ensure_ascii=False)
    return value.decode(errors="backslashreplace").replace("\0", "") if isinstance(value, bytes) else str(value)
