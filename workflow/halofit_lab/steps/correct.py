"""Write a run's settings as run.json, correct its spectra for discreteness, and mark the resolved range."""

from pathlib import Path
from typing import Any

from halofit_lab.analysis.corrected import corrected_spectra
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json, write_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.power.discreteness import Correction


def main(
    *,
    description: dict[str, Any],
    linear: Path | None = None,
    power: Path,
    glass_power: Path | None = None,
    discreteness: Correction,
    out_run: Path,
    out: Path,
) -> None:
    if linear:
        table = read_json(linear)
        description = description | {"spectrum": {"k": table["k"], "power": table["power"]}}
    run = run_from_description(description)
    glass = read_frame(glass_power) if glass_power and run.load != "grid" else None
    if run.load != "grid" and glass is None:
        raise ValueError(f"run {run.name} needs the spectrum of its glass")
    rows = corrected_spectra(run, read_frame(power), glass, discreteness)
    write_json(out_run, description)
    write_csv(out, rows, {"label": run.label, "k_unit": "h/Mpc", "load": run.load, "discreteness": discreteness})
