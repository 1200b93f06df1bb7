"""Write the calibration's report.html."""

from pathlib import Path

from halofit_lab.calibration.report import report_page
from halofit_lab.io.atomic import write_text
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame


def main(
    *, images: list[Path], coefficients: Path, points: Path, cross_validation: Path, versions: dict[str, str], out: Path
) -> None:
    tables = read_frame(points), read_frame(cross_validation)
    write_text(out, report_page(*read_coefficients(coefficients), *tables, {i.stem: i for i in images}, versions))
