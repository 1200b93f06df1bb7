"""Copy finished runs to the archive, with the later results that `verify` compares."""

from itertools import groupby
from pathlib import Path

from halofit_lab.io.atomic import copy_file
from halofit_lab.io.csv_output import write_csv
from halofit_lab.pipeline import camb_tables
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RECORD, REFERENCE, record_checksums
from halofit_lab.pipeline.verification import corrected_reference, verdict_reference


def main(
    *,
    archive: Path,
    measurements: list[Path],
    glass_power: Path | None,
    estimator_check: Path | None,
    tables: list[Path] | None = None,
    corrected: list[Path] | None = None,
    claims: Path | None = None,
    coefficients: Path | None = None,
) -> None:
    """Each of `measurements` lies in a folder that is named after its run."""
    for original, name in ((glass_power, GLASS_POWER), (estimator_check, ESTIMATOR_CHECK)):
        if original:
            _store((archive / name).parent, {Path(name).name: original})
    if tables:
        _store(archive / camb_tables.FOLDER, {path.name: path for path in tables})
    for name, originals in groupby(measurements, key=lambda path: path.parent.name):
        (archive / name / RECORD).unlink(missing_ok=True)  # So that an interruption cannot mix old and new.
        _store(archive / name, {path.name: path for path in sorted(originals, key=lambda path: path.name == RECORD)})
    if coefficients:
        folder = archive / REFERENCE
        copy_file(coefficients, written := folder / "coefficients.json")
        files = [written]
        if corrected:
            write_csv(written := folder / "corrected.csv", corrected_reference(corrected), digits=6)
            files.append(written)
        if claims:
            write_csv(written := folder / "verdicts.csv", verdict_reference(claims))
            files.append(written)
        record_checksums(folder, {path.name: path for path in files})


def _store(folder: Path, originals: dict[str, Path]) -> None:
    record_checksums(folder, originals)
    for name, original in originals.items():
        copy_file(original, folder / name)
