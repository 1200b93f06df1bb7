"""Short hashes of the content of files and folders. Dates, and where a thing lies, play no part in them."""

import contextlib
import hashlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

from halofit_lab.io.atomic import write_text

_MEMORY = Path(".snakemake", "halofit_lab_digests")
_WORTH_REMEMBERING_BYTES = 2**24
_CLOCK_TICK_SECONDS = 2  # The coarsest of any file system.


def text_digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode(errors="surrogateescape")).hexdigest()[:16]


def file_digest(path: Path) -> str:
    """The start of a file's SHA-256. A folder's digest covers the names and contents of all but its hidden files."""
    if path.is_dir():
        inside = sorted(each for each in path.iterdir() if not each.name.startswith("."))
        return text_digest(f"{each.name} {file_digest(each)}" for each in inside)
    status = path.stat()
    if status.st_size < _WORTH_REMEMBERING_BYTES or not _MEMORY.parent.is_dir():
        return _read_digest(path)

    # Every write moves the time of the last change of status, and `cp -p`, `tar` and `touch` cannot set it back.
    stamp = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} "
    note = _MEMORY / text_digest([os.path.realpath(path)])
    with contextlib.suppress(OSError):
        if (remembered := note.read_text(errors="replace")).startswith(stamp):
            return remembered.removeprefix(stamp)
    settled = time.time() - status.st_ctime > _CLOCK_TICK_SECONDS  # Or another write could leave the same stamp.
    digest = _read_digest(path)
    if settled:
        with contextlib.suppress(OSError):
            write_text(note, stamp + digest)
    return digest


def _read_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
