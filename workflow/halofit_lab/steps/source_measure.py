"""Measure the power spectrum of each snapshot of a source."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.paper.sources.snapshots import open_source_snapshots
from halofit_lab.api.measurement import measure_opened
from halofit_lab.io.config_errors import about_key, as_config_keys
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.snapshots.parts import naming


def main(*, name: str, entry: dict[str, Any], out: Path, threads: int | None = None) -> None:
    epochs, notes = [], []
    with about_key(f"sources.{name}"):
        snapshots = open_source_snapshots(entry)
        for path, (z, snapshot) in zip(entry["snapshots"], snapshots.items(), strict=True):
            with naming(path):
                measurement = measure_opened(snapshot, threads=threads)
            epochs.append(pd.DataFrame({"z": z, **measurement.power.columns()}))
            notes += [f"Snapshots: {as_config_keys(note)}." for note in measurement.snapshot.notes]
    metadata = {
        "k_unit": "h/Mpc",
        "box": snapshot.box,
        "particles": min(each.count for each in snapshots.values()),
        "notes": json.dumps(list(dict.fromkeys(notes))),
    }
    write_csv(out, pd.concat(epochs), metadata)
