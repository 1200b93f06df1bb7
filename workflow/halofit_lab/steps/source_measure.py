"""Measure the power spectrum of each snapshot of a source."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.paper.sources.snapshots import open_source_snapshots, reading_options
from halofit_lab.api.measurement import measure_snapshot
from halofit_lab.io.config_errors import about_key
from halofit_lab.io.csv_output import write_csv


def main(*, name: str, entry: dict[str, Any], out: Path, threads: int | None = None) -> None:
    epochs, notes = [], []
    with about_key(f"sources.{name}"):
        snapshots = open_source_snapshots(entry)
        for path, (z, snapshot) in zip(entry["snapshots"], snapshots.items(), strict=True):
            power = measure_snapshot(path, **reading_options(entry), threads=threads).power
            epochs.append(pd.DataFrame({"z": z, **power.columns()}))
            notes += [f"Snapshots: {note}." for note in snapshot.notes]
    metadata = {
        "k_unit": "h/Mpc",
        "box": snapshot.box,
        "particles": min(each.count for each in snapshots.values()),
        "notes": json.dumps(list(dict.fromkeys(notes))),
    }
    write_csv(out, pd.concat(epochs), metadata)
