"""The one place where a user's bytes become text."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import Any, NamedTuple

from menulab_base.errors import InputError, TooLargeError, warn

MAX_BYTES = 128 * 2**20
MAX_LINES = 5_000_000
PIECE_BYTES = 2**18

# UTF-32 comes first, since its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PACKINGS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
# The five bytes that Windows-1252 leaves out keep their number, so that distinct names stay distinct.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}


class Piece(NamedTuple):
    """Unpacked bytes, and the share of the file that has been read with them."""

    data: bytes
    share: float


class TextBlock(NamedTuple):
    """Whole lines, of which the first has the number `line`. Only a file's last line may lack its line end."""

    line: int
    text: str
    share: float


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with plain line ends, whatever its encoding, and unpacked if it is gzip, bz2 or xz."""
    name = os.fspath(path)
    return "".join(block.text for block in text_blocks(unpacked(name, MAX_BYTES), name))


def tidy(cell: str) -> str:
    """A name without the differences that nobody can see."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "").strip())


def require_few_lines(lines: int, name: str) -> None:
    if lines > MAX_LINES:
        raise TooLargeError(f"{name}: its {lines:,} lines are past the limit of {MAX_LINES:,}; use a smaller input")


def unpacked(name: str, most_bytes: int) -> Iterator[Piece]:
    """The file's bytes, read once from start to end, so that a pipe will do."""
    packing, count = None, 0
    try:
        with ExitStack() as stack:
            file = raw = stack.enter_context(open(name, "rb"))
            size = os.fstat(raw.fileno()).st_size if raw.seekable() else 0
            packing = next((kind for kind, (mark, _) in _PACKINGS.items() if re.match(mark, raw.peek(10))), None)
            if packing:
                file = stack.enter_context(_PACKINGS[packing][1](raw))
            while data := file.read(PIECE_BYTES):
                if (count := count + len(data)) > most_bytes:
                    raise TooLargeError(
                        f"{name}: the file is past the limit of {most_bytes // 2**20:,} MiB; use a smaller input"
                    )
                yield Piece(data, min(raw.tell() / size, 1) if size else 0)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if packing:
            raise InputError(f"{name}: the {packing} data is damaged; pack the file again") from None
        raise InputError(f"{name}: cannot be read ({getattr(error, 'strerror', error)}); check the path") from None


def text_blocks(pieces: Iterable[Piece], name: str) -> Iterator[TextBlock]:
    line, is_empty, held, returns = 1, True, [""], ""
    for text, share in _decoded(pieces, name):
        if "\0" in text:
            raise _not_text(name)
        # A line end of several characters may straddle two pieces.
        text = returns + text
        returns = "\r\r" if text.endswith("\r\r") else "\r" if text.endswith("\r") else ""
        whole, end, rest = _plain_ends(text.removesuffix(returns)).rpartition("\n")
        if end:
            block = "".join([*held, whole, end])
            is_empty, held = is_empty and block.isspace(), []
            yield TextBlock(line, block, share)
            line += block.count("\n")
        held.append(rest)
        if len(held) > MAX_BYTES // PIECE_BYTES + 2:
            raise TooLargeError(f"{name}, line {line}: it is past the limit of {MAX_BYTES >> 20} MiB; break it up")
    last = _plain_ends("".join([*held, returns])).rstrip("\x1a")
    if is_empty and not last.strip():
        raise InputError(f"{name}: the file is empty; check that it was saved")
    if last:
        yield TextBlock(line, last, 1)


def _plain_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _not_text(name: str) -> InputError:
    return InputError(f"{name}: this is not a text file; save it as CSV, xlsx, JSON or an edge list")


def _declared_encoding(data: bytes) -> str | None:
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return marked
    zeros = [byte == 0 for byte in data[:4]]
    return "utf-16-be" if zeros == [True, False] * 2 else "utf-16-le" if zeros == [False, True] * 2 else None


def _decoded(pieces: Iterable[Piece], name: str) -> Iterator[tuple[str, float]]:
    """In the encoding that the file marks, else in UTF-8, else in Windows-1252."""
    stream = chain(pieces, [Piece(b"", 1)])
    first = next(stream)
    declared = _declared_encoding(first.data)
    decoder = codecs.getincrementaldecoder(declared or "utf-8")()
    line, has_utf8, invalid_line = 1, False, 0
    for piece in chain([first], stream):
        data = piece.data
        if not invalid_line:
            try:
                text = decoder.decode(data, final=not data)
                has_utf8 = has_utf8 or not text.isascii()
            except UnicodeDecodeError as error:
                data = error.object
                invalid_line = line + data.count(b"\n", 0, error.start)
        if invalid_line:
            place = f"{name}, line {invalid_line}"
            if declared:
                raise InputError(f"{place}: this is not valid {declared}; save the file as UTF-8")
            if b"\0" in data:
                raise _not_text(name)
            if has_utf8 or not data.decode("utf-8", "ignore").isascii():
                raise InputError(f"{place}: not UTF-8, though other parts are; save the whole file as UTF-8")
            if not piece.data:
                warn(f"{place}: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
            text = data.decode("latin-1").translate(_WINDOWS_1252)
        line += text.count("\n")
        yield text.lstrip("\ufeff") if piece is first else text, piece.share
