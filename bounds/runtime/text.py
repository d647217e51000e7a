"""The one place where a user's bytes become text."""

import codecs
import gzip
import io
import unicodedata
import zlib
from itertools import islice
from pathlib import Path

from bounds.runtime.errors import InputError, TooLargeError, warn

MAX_BYTES = 128 * 2**20
MAX_LINES = 5_000_000

# UTF-32 comes first, since its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path) -> str:
    """The file's text with plain line ends, whatever its encoding, and unpacked if it is gzipped."""
    text = _decode(_read_bytes(path), path).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV, JSON or an edge list")
    if not text.strip():
        raise InputError(f"{path}: the file is empty; check that it was saved")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def require_few_lines(text: str, name: str) -> None:
    if (lines := text.count("\n")) > MAX_LINES:
        raise TooLargeError(f"{name}: its {lines:,} lines are past the limit of {MAX_LINES:,}; use a smaller input")


def tidy(cell: str) -> str:
    """A name without the differences that nobody can see."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "").strip())


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = _read_past_limit(file)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        try:
            data = _read_past_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path}: the gzip data is damaged; pack the file again") from None
    if len(data) > MAX_BYTES:
        raise TooLargeError(f"{path}: the file is past the limit of {MAX_BYTES // 2**20} MiB; use a smaller input")
    return data


def _read_past_limit(file: io.BufferedIOBase) -> bytes:
    # In pieces, since one large read sets aside its whole size first.
    return b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))


def _decode(data: bytes, path: Path) -> str:
    declared = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if declared is None and data[:4].count(0) == 2 and data[0:1] == data[2:3] == b"\0":
        declared = "utf-16-be"
    elif declared is None and data[:4].count(0) == 2 and data[1:2] == data[3:4] == b"\0":
        declared = "utf-16-le"
    try:
        return data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if declared:
            raise InputError(f"{path}, line {line}: this is not valid {declared}; save the file as UTF-8") from None
    if b"\0" not in data:
        if not data.decode("utf-8", "ignore").isascii():
            raise InputError(f"{path}, line {line}: not UTF-8, though other parts are; save the whole file as UTF-8")
        warn(f"{path}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
    # The five bytes that Windows-1252 leaves out keep their number, so that distinct names stay distinct.
    table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
    return data.decode("latin-1").translate(table)
