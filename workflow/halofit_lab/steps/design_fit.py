"""Fit a correction of halofit to the spectra of a design."""

from pathlib import Path

from halofit_lab.analysis.calibration.design.calibrate import calibrate
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame


def main(
    *,
    spectra: Path,
    twins: Path,
    ranges: dict[str, list[float]],
    archive: str,
    min_modes: int,
    coefficients: Path,
    points: Path,
    cross_validation: Path,
) -> None:
    table = read_frame(spectra)
    result = calibrate(table, read_frame(twins), min_modes)
    source = {"archive": archive, "runs": int(table.attrs["runs"]), "sha256": table.attrs["sha256"]}
    record = {"source": source} | result.record | {"calibrated": ranges | result.record["calibrated"]}
    write_csv(points, result.points, {"k_unit": "h/Mpc"})
    write_csv(cross_validation, result.cross_validation, digits=5)
    write_coefficients(coefficients, result.coefficients, record)
