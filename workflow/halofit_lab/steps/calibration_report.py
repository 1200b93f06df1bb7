"""Write the calibration's report.html."""

from pathlib import Path

from halofit_lab.analysis.calibration.report import report_page
from halofit_lab.api.prediction import load_model
from halofit_lab.io.atomic import write_text
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame


def main(
    *,
    images: list[Path],
    coefficients: Path,
    points: Path,
    cross_validation: Path,
    versions: dict[str, str],
    archive_note: str,
    out: Path,
) -> None:
    tables = read_frame(points), read_frame(cross_validation)
    refit1, figures = load_model("refit1").coefficients, {image.stem: image for image in images}
    write_text(out, report_page(refit1, *read_coefficients(coefficients), *tables, figures, versions, archive_note))
