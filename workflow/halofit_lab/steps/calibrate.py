"""Calibrate halofit on the modern runs."""

from pathlib import Path

from halofit_lab.analysis.calibration.calibrate import calibrate
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame


def main(*, rows: Path, archive: str, min_modes: int, coefficients: Path, points: Path, cross_validation: Path) -> None:
    table = read_frame(rows)
    result = calibrate(table, min_modes)
    source = {
        "archive": archive,
        "runs": list(table["run"][table["role"] == "fit"].unique()),
        "sha256": table.attrs["sha256"],
    }
    write_csv(points, result.points, {"k_unit": "h/Mpc"})
    write_csv(cross_validation, result.cross_validation, digits=5)
    write_coefficients(coefficients, result.coefficients, {"source": source} | result.record)
