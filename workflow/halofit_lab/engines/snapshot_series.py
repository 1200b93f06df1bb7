"""The folder of snapshots that a simulation leaves, whichever engine ran it."""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from halofit_lab.io.atomic import copy_file
from halofit_lab.io.lock import locked

_LAST_FILE = "diagnostics.json"  # An engine writes it last, so it shows that the series is whole.


def snapshot_path(folder: Path, index: int) -> Path:
    return folder / f"snapshot_{index:03d}.hdf5"


def simulate_once(
    ics: Path, recipe: object, snapshots: Path, simulation: Path, evolve: Callable[[Path], object]
) -> None:
    """Have `evolve` fill a folder, which then appears as `snapshots`, with its diagnostics as `simulation`.

    Snakemake does not know of that folder, so it survives an interruption. It is named after `ics` and `recipe`:
    work done under any other is discarded.
    """
    with ics.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(json.dumps(recipe).encode())
    folder = snapshots.parent / "unfinished" / digest.hexdigest()[:16]
    with locked(snapshots.parent / ".lock"):  # A cluster job can outlive the Snakemake that sent it.
        folder.mkdir(parents=True, exist_ok=True)
        for other in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(other)
        if not (folder / _LAST_FILE).exists():
            evolve(folder)
        copy_file(folder / _LAST_FILE, simulation)
        shutil.rmtree(snapshots, ignore_errors=True)
        # Snakemake deletes the outputs of a job that it fails to record, so the series keeps its first name too.
        try:
            shutil.copytree(folder, links := folder.with_name("links"), copy_function=os.link)
        except shutil.Error:  # The file system has no hard links.
            links = folder
        links.rename(snapshots)


def release_unfinished(snapshots: Path) -> None:
    """A job that is given `snapshots` shows that their simulation was recorded, so their first names can go."""
    for last in snapshots.parent.glob(f"unfinished/*/{_LAST_FILE}"):
        last.unlink(missing_ok=True)
        shutil.rmtree(last.parents[1], ignore_errors=True)


def log_progress(a: float, done: float) -> None:
    """The workflow reads the last such line of a job's log to tell the time left."""
    log_line(f"a = {a:.4g}, {done:.1%} done")


def log_line(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
