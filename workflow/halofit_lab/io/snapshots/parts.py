"""Snapshots in several files: `stem.0`, `stem.1`, ... or `stem.0.hdf5`, ..."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Contents

_PART = re.compile(r"(.*)\.(\d+)(\.hdf5|\.h5|)")
_FIRST_ENDINGS = (".0", ".0.hdf5", ".0.h5")


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Start the message of an input error with the file's name, unless it does already."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def locate(path: Path) -> Path:
    """The file meant by a file's name, a stem or a folder of parts. Any other folder comes back as it is."""
    if path.is_dir():
        firsts = sorted(entry for entry in path.iterdir() if entry.name.endswith(_FIRST_ENDINGS))
        if len(firsts) > 1:
            raise InputError(f"this folder holds {len(firsts)} snapshots. Name one, such as {firsts[0].name}.")
        return firsts[0] if firsts else path
    if path.exists():
        if not path.is_file():
            raise InputError("it is a pipe or a device, but a snapshot is read more than once. Save it as a file.")
        return path
    stem = re.sub(r"\.(hdf5|h5)$", "", str(path))
    for ending in (".hdf5", ".h5", *_FIRST_ENDINGS):
        if Path(stem + ending).is_file():
            return Path(stem + ending)
    raise InputError("no such file. Give the path of a snapshot, or the stem that its parts share.")


def read_all_parts(path: Path, read: Callable[[Path], Contents]) -> Contents:
    """The whole snapshot that the file `path` is part of."""
    named = read(path)
    parts = []
    for sibling in _siblings(path, named.header.files):
        with naming(sibling.name):
            parts.append(named if sibling == path else read(sibling))
            ours, theirs = named.header, parts[-1].header
            if (ours.box, ours.redshift, ours.files) != (theirs.box, theirs.redshift, theirs.files):
                raise InputError(f"its box, redshift or file count is not that of {path.name}. Do not mix snapshots.")
    whole = replace(
        next((part for part in parts if part.blocks), named),  # An empty part may lack the units.
        blocks=[block for part in parts for block in part.blocks],
        files=[file for part in parts for file in part.files],
        tracers=sorted({kind for part in parts for kind in part.tracers}),
    )
    _check_totals(whole)
    return whole


def _siblings(path: Path, files: int) -> Iterator[Path]:
    if files == 1:
        yield path
        return
    match = _PART.fullmatch(path.name)
    if not match or int(match[2]) >= files:
        raise InputError(f"it is one of {files} files. Name them STEM.0 to STEM.{files - 1}, before any .hdf5.")
    for number in range(files):
        sibling = path.with_name(f"{match[1]}.{number}{match[3]}")
        if not sibling.is_file():
            raise InputError(f"it has {files} parts, but {sibling.name} is missing. Put every part in one folder.")
        yield sibling


def _check_totals(whole: Contents) -> None:
    """The files' own counts are believed if the header's totals share their low 32 bits."""
    found: Counter[int] = Counter()
    for block in whole.blocks:
        found[block.type] += block.count
    high_words = dict(enumerate(whole.high_words))
    if len(whole.files) == 1 and not any(whole.header.totals) and not any(high_words.get(kind) for kind in found):
        return  # Initial conditions often leave the totals out.
    for kind, total in enumerate(whole.header.totals):
        if kind not in whole.tracers and (total - found[kind]) % 2**32:
            total = total if total >= 2**32 else total + (high_words.get(kind, 0) << 32)
            raise InputError(
                f"its header counts {total} particles of type {kind}, but its {len(whole.files)} file(s) hold "
                f"{found[kind]}. Give every part of one snapshot."
            )
