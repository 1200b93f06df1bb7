"""Gather every run, source and one-loop point in one table, and mark the rows to fit."""

import json
from pathlib import Path

import pandas as pd

from halofit_lab.analysis.paper.fit.large_scales import one_loop_rows
from halofit_lab.analysis.paper.fit.selection import select_run, select_source, select_theory
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.particles.run import Run


def main(
    *,
    runs: list[Run],
    corrected: list[Path],
    sources: list[Path],
    out: Path,
    compare_only: list[str],
    min_modes: int,
    library: bool,
) -> None:
    tables, about = [], {}
    for run, path in zip(runs, corrected, strict=True):
        fitted = run.name not in compare_only and (library or run.family == "user")
        rows, window_replaced = select_run(read_frame(path), run, min_modes, fitted=fitted)
        tables.append(rows)
        about[run.name] = {"label": run.label, "window_replaced": window_replaced}
        if run.family == "cdm_large":
            tables.append(select_theory(one_loop_rows(run), fitted=fitted))
    for path in sources:
        rows = read_frame(path)
        tables.append(select_source(rows, min_modes, fitted=rows.attrs["use"] == "fit"))
        about[rows["run"].iloc[0]] = json.loads(rows.attrs["about"])
    if not tables:
        raise InputError("there is nothing to fit or compare. Select a run or add a source in the config.")
    metadata = {"k_unit": "h/Mpc", "min_modes": min_modes, "runs": json.dumps(about)}
    write_csv(out, pd.concat(tables, ignore_index=True), metadata)
