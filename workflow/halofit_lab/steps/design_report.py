"""Write a design's report.html."""

from pathlib import Path

from halofit_lab.analysis.calibration.design.report import report_page
from halofit_lab.io.atomic import write_text
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame


def main(
    *, images: list[Path], coefficients: Path, points: Path, cross_validation: Path, notes: dict[str, object], out: Path
) -> None:
    fitted, record = read_coefficients(coefficients)
    assert fitted.correction  # The design's fit wrote this file.
    tables, figures = (read_frame(points), read_frame(cross_validation)), {image.stem: image for image in images}
    write_text(out, report_page(fitted.correction, record, *tables, figures, **notes))
