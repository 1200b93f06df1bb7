"""Gather a survey's ladders, and the archives that it builds on, into the tables that its fit reads."""

import hashlib
from pathlib import Path

import pandas as pd

from halofit_lab.analysis.calibration.design import rows as design_rows
from halofit_lab.analysis.calibration.design import solver as design_solver
from halofit_lab.analysis.calibration.rows import Measurement
from halofit_lab.analysis.calibration.survey.rows import design_points, gather, power_law_points
from halofit_lab.analysis.self_similar.spectra import converged_power
from halofit_lab.analysis.self_similar.suite import read_suites
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.ladders import read_ladder
from halofit_lab.io.run_json import run_from_description
from halofit_lab.pipeline.archive import RECORD, held_runs, read_record
from halofit_lab.pipeline.camb_tables import cosmology_of, table_of
from halofit_lab.steps.calibration_rows import read_camb_table


def main(*, ladders: list[Path], design: Path, self_similar: Path, out: list[Path]) -> None:
    """`design` and `self_similar` are archives. Each of `out` is named after the table that it gets."""
    measured = [read_ladder(path) for path in ladders]
    files = [self_similar / name / file for name in sorted(held_runs(self_similar)) for file in (RECORD, "power.csv")]
    others = [_design_points(design), power_law_points(converged_power(read_suites(files)))]
    digest = hashlib.sha256(b"".join(power.to_numpy().tobytes() for each in measured for power in each.powers))
    header = {"ladders": len(measured), "runs": sum(len(each.rungs) for each in measured), "sha256": digest.hexdigest()}
    gathered = gather(measured, others, header)
    for path in out:
        rows, header_lines, digits = gathered[path.stem]
        write_csv(path, rows, header_lines, digits=digits)


def _design_points(archive: Path) -> pd.DataFrame:
    measurements = []
    for name in sorted(held_runs(archive)):
        spectrum, parameters = read_camb_table(archive / table_of(name))
        run = run_from_description(read_record(archive / name)["settings"] | {"spectrum": spectrum})
        measurements.append(
            Measurement(run, read_frame(archive / name / "power.csv"), cosmology_of(name), "fit", parameters)
        )
    tables = {name: table.rows for name, table in design_rows.gather(measurements, "").items()}
    points = design_solver.trusted_points(tables, design_solver.resolution_fit(tables), min_modes=0)
    return design_points(points, {each.cosmology: each.run for each in measurements})
