"""Fit the coefficients, and score them beside the published formulas."""

import json
from pathlib import Path

from halofit_lab.analysis.paper.fit.optimise import fit_coefficients
from halofit_lab.analysis.paper.fit.selection import fitted_ranges, passes_cuts
from halofit_lab.analysis.scores import rms_of_models
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.io.frames import read_frame


def main(*, points: Path, out: Path) -> None:
    table = read_frame(points)
    used = table[table["used"]]
    fit = fit_coefficients(used)
    theory = table["family"] == "one_loop"
    by_run = dict(list(table[~theory].groupby("run", sort=False)))
    record = {
        "rms": rms_of_models(table[table["used"] & ~theory], fit.coefficients),
        "points": {name: int(rows["used"].sum()) for name, rows in by_run.items()},
        "one_loop_points": int(table["used"][theory].sum()),
        "rms_by_run": {name: rms_of_models(rows[passes_cuts(rows)], fit.coefficients) for name, rows in by_run.items()},
        "unconstrained": fit.unconstrained,
        "window_replaced": [
            name for name, run in json.loads(table.attrs["runs"]).items() if run.get("window_replaced")
        ],
        "error_scale": fit.error_scale,
    }
    if len(used):
        record["calibrated"] = fitted_ranges(used)
    write_coefficients(out, fit.coefficients, record)
