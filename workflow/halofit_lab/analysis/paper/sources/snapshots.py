"""The snapshots of a source, opened and checked against its entry in the config."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.interpretation import SnapshotFile
from halofit_lab.io.snapshots.snapshot_file import open_snapshot

_Z_TOLERANCE = 0.005


def reading_options(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: entry.get(key) for key in ("box", "length_unit", "h", "types")}


def open_source_snapshots(entry: Mapping[str, Any]) -> dict[float, SnapshotFile]:
    """Each snapshot by its redshift, in the entry's order."""
    paths = entry["snapshots"]
    redshifts = entry.get("z", [None] * len(paths))
    if len(redshifts) != len(paths):
        raise InputError(f"`z` has {len(redshifts)} values for {len(paths)} snapshots. Give one each, in their order.")
    opened: dict[float, SnapshotFile] = {}
    for path, given in zip(paths, redshifts, strict=True):
        snapshot = open_snapshot(Path(path), **reading_options(entry))
        z = given if snapshot.redshift is None else snapshot.redshift
        if not snapshot.physical:
            raise InputError(f"{path} has no cosmological unit of length. Give `length_unit`.")
        if z is None:
            raise InputError(f"{path} does not state its redshift. Give `z`.")
        if given is not None and abs(given - z) > _Z_TOLERANCE:
            raise InputError(f"{path} is at z = {z:g}, but `z` gives {given:g}. Correct it, or leave it out.")
        if z in opened:
            raise InputError(f"{path} is a second snapshot at z = {z:g}. Name one file of each, even if it has parts.")
        if any(not math.isclose(other.box, snapshot.box, rel_tol=1e-4) for other in opened.values()):
            raise InputError(f"{path} has another box than {paths[0]}. Make each simulation a source of its own.")
        opened[z] = snapshot
    return opened
