"""Copy finished runs to the archive, with the later results that `verify` compares."""

from itertools import groupby
from pathlib import Path

from halofit_lab.io.atomic import copy_file
from halofit_lab.io.csv_output import write_csv
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RECORD, REFERENCE
from halofit_lab.pipeline.verification import corrected_reference, verdict_reference


def main(
    *,
    archive: Path,
    measurements: list[Path],
    glass_power: Path | None,
    estimator_check: Path | None,
    corrected: list[Path] | None = None,
    claims: Path | None = None,
    coefficients: Path | None = None,
) -> None:
    """Each of `measurements` lies in a folder that is named after its run."""
    for original, name in ((glass_power, GLASS_POWER), (estimator_check, ESTIMATOR_CHECK)):
        if original:
            copy_file(original, archive / name)
    for name, originals in groupby(measurements, key=lambda path: path.parent.name):
        (archive / name / RECORD).unlink(missing_ok=True)  # So that an interruption cannot mix old and new.
        for original in sorted(originals, key=lambda path: path.name == RECORD):
            copy_file(original, archive / name / original.name)
    if corrected:
        write_csv(archive / REFERENCE / "corrected.csv", corrected_reference(corrected), digits=6)
    if claims:
        write_csv(archive / REFERENCE / "verdicts.csv", verdict_reference(claims))
    if coefficients:
        copy_file(coefficients, archive / REFERENCE / "coefficients.json")
