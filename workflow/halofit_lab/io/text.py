"""Decoding text files as editors, shells and spreadsheets save them."""

import codecs
import re
from pathlib import Path

from halofit_lab.errors import InputError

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
    """The text of a UTF-8, UTF-16 or UTF-32 file or pipe, with every line ending as a line feed.

    `legacy` accepts other encodings too, as Windows-1252. That may garble letters outside ASCII, so it suits only
    files in which those carry no meaning, such as the comments of a numeric table.
    """
    raw = _read_bytes(path, max_bytes)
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
        raise InputError(f"{path} is a binary or compressed file. Give plain text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, max_bytes: int) -> bytearray:
    raw = bytearray()
    try:
        size = path.stat().st_size
        with path.open("rb") as stream:
            # A pipe has no size, so count as well.
            while size <= max_bytes and (chunk := stream.read(_CHUNK_BYTES)):
                raw += chunk
                size = max(size, len(raw))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if size > max_bytes:
        raise InputError(
            f"{path} is over the limit of {max_bytes / 2**20:g} MiB for this kind of file. Make it smaller."
        )
    return raw


def _encoding(raw: bytearray) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    even, odd = raw[0:400:2], raw[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return "utf-8"
