"""Copy finished runs to the archive, with the later results that `verify` compares."""

from pathlib import Path

from halofit_lab.io.atomic import copy_file
from halofit_lab.io.csv_output import write_csv
from halofit_lab.pipeline.archive import REFERENCE, RUN_FILES
from halofit_lab.pipeline.verification import corrected_reference, verdict_reference


def main(
    *, results: Path, archive: Path, names: list[str], shared: list[str], reference: bool, analysis: str = "paper"
) -> None:
    for file in shared:
        copy_file(results / "measured" / file, archive / file)
    for name in names:
        (archive / name / RUN_FILES[-1]).unlink(missing_ok=True)  # So that an interruption cannot mix old and new.
        for file in RUN_FILES:
            copy_file(results / "measured" / name / file, archive / name / file)
    if reference and analysis == "paper":
        write_csv(archive / REFERENCE / "corrected.csv", corrected_reference(results, names), digits=6)
        write_csv(archive / REFERENCE / "verdicts.csv", verdict_reference(results))
    if reference:
        copy_file(results / "fit" / "coefficients.json", archive / REFERENCE / "coefficients.json")
