"""Correct a run's spectra for discreteness, and mark the resolved range."""

from pathlib import Path

from halofit_lab.analysis.corrected import corrected_spectra
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.particles.run import Run
from halofit_lab.power.discreteness import Correction


def main(*, run: Run, power: Path, out: Path, glass_power: Path | None = None, discreteness: Correction) -> None:
    glass = read_frame(glass_power) if glass_power and run.load == "glass" else None
    if run.load == "glass" and glass is None:
        raise ValueError(f"run {run.name} needs the spectrum of its glass")
    rows = corrected_spectra(run, read_frame(power), glass, discreteness)
    write_csv(out, rows, {"label": run.label, "k_unit": "h/Mpc", "load": run.load, "discreteness": discreteness})
