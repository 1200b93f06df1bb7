"""Set one source, or one of the user's runs, beside the published and the refitted halofit."""

import json
from pathlib import Path

from halofit_lab.analysis.paper.sources.summary import summarise
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.io.atomic import write_text
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.models.coefficients import SMITH03


def main(*, name: str, points: Path, coefficients: Path, out_points: Path, out_summary: Path) -> None:
    table = read_frame(points)
    about = json.loads(table.attrs["runs"])[name]
    fitted, record = read_coefficients(coefficients)
    rows = table[table["run"] == name]
    summary = summarise(name, rows, about, fitted, record["unconstrained"])
    rows = rows.assign(delta2_smith03=model_delta2(rows, SMITH03), delta2_fitted=model_delta2(rows, fitted))
    write_csv(out_points, rows, {"label": about["label"], "k_unit": "h/Mpc"})
    write_text(out_summary, json.dumps(summary, indent=2) + "\n")
