"""A hash of each result as it was written. Snakemake trusts any file that exists; a receipt shows a damaged one."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from halofit_lab.engines.snapshot_series import release_unfinished
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.pipeline.digests import file_digest

FOLDER = ".receipts"


@contextmanager
def with_receipts(files: Sequence[Path]) -> Iterator[None]:
    """Around a job. Refuses a damaged file among those that it is given, and gives a receipt to each that it writes."""
    results = [file for file in files if file.parts[:1] == ("results",) and len(file.parts) > 2]
    results = [file for file in results if file.parts[1] != "archive"]  # That has checksums of its own.
    for folder in filter(Path.is_dir, results):  # First, since a damaged file is damaged under both its names.
        release_unfinished(folder)
    if damaged := [set_aside(file) for file in results if _is_damaged(file)]:
        raise InputError(f"{' '.join(damaged)} Run the workflow again to make it anew.")
    before = {file: _identity(file) for file in results}
    yield
    for file in results:
        if _identity(file) != before[file]:
            write_text(_receipt(file), json.dumps({"digest": file_digest(file)}))


def damaged_results(results: Path) -> list[Path]:
    """Particles are slow to check and to remake, so they are left until a job reads them."""
    receipts = sorted((results / FOLDER).rglob("*.receipt"))
    files = (results / receipt.relative_to(results / FOLDER).with_suffix("") for receipt in receipts)
    return [file for file in files if file.suffix != ".hdf5" and file.is_file() and _is_damaged(file)]


def set_aside(file: Path) -> str:
    """Snakemake then finds it missing. It is kept, since it may be the user's own edit."""
    shutil.rmtree(kept := file.with_name(f"{file.name}.damaged"), ignore_errors=True)
    file.replace(kept)
    return f"{file} has changed since it was written, so it is now {kept.name}."


def _is_damaged(file: Path) -> bool:
    receipt = _receipt(file)
    return receipt.is_file() and file.exists() and file_digest(file).encode() not in receipt.read_bytes()


def _identity(file: Path) -> tuple[int, int] | None:
    return (file.stat().st_ino, file.stat().st_mtime_ns) if file.exists() else None


def _receipt(file: Path) -> Path:
    results, preset, *inner = file.parts
    return Path(results, preset, FOLDER, *inner[:-1], f"{inner[-1]}.receipt")
