"""Reading and decoding files as editors, shells and spreadsheets save them."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO

from halofit_lab.errors import InputError
from halofit_lab.io.file_kinds import compression

STANDARD_INPUT = Path("standard input")  # Told by its identity, so a file of the same name is still a file.

_UNPACKERS: dict[str, Callable[..., IO[bytes]]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}  # type: ignore[dict-item]
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_CHUNK_BYTES = 2**22


def read_text(path: Path, max_bytes: int, *, legacy: bool = False) -> str:
    """The text of a file or pipe. See `read_bytes` and `decode`."""
    return decode(path, read_bytes(path, max_bytes), legacy=legacy)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a file or pipe, unpacked if it is compressed. `max_bytes` limits the unpacked size too."""
    try:
        if path is STANDARD_INPUT:
            raw = _read_up_to(path, _standard_input(), max_bytes)
        else:
            _require_size(path, path.stat().st_size, max_bytes)
            with path.open("rb") as stream:
                raw = _read_up_to(path, stream, max_bytes)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if (method := compression(raw)) is None:
        return raw
    try:
        with _UNPACKERS[method](io.BytesIO(raw)) as unpacked:
            return _read_up_to(path, unpacked, max_bytes)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"{path} is compressed with {method}, but is cut off or damaged. Copy it again.") from None


def decode(path: Path, raw: bytes, *, legacy: bool = False) -> str:
    """UTF-8, UTF-16 or UTF-32 as text, with every line ending as a line feed.

    `legacy` accepts other encodings too, as Windows-1252. That may garble letters outside ASCII, so it suits only
    files in which those carry no meaning, such as the comments of a numeric table.
    """
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} is binary, or damaged {encoding.upper()} text. Save it as UTF-8 text.") from None
        if not legacy:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Joined files have a mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if _CONTROL.search(text, 0, 2**16) or "\x00" in text:
        raise InputError(f"{path} is a binary file of an unknown kind. Give plain text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _standard_input() -> IO[bytes]:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("`-` means standard input, but nothing is piped to it. Pipe a table in, or name its file.")
    return sys.stdin.buffer


def _read_up_to(path: Path, stream: IO[bytes], max_bytes: int) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        content.write(chunk)
        _require_size(path, content.tell(), max_bytes)
    return content.getvalue()


def _require_size(path: Path, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(
            f"{path} is over the limit of {max_bytes / 2**20:g} MiB for this kind of file. Make it smaller."
        )


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    even, odd = raw[0:400:2], raw[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return "utf-8"
