"""Gather the library's points and one-loop points, and mark those that the paper would have fitted."""

from pathlib import Path

import pandas as pd

from halofit_lab.analysis.paper.fit.large_scales import one_loop_rows
from halofit_lab.analysis.paper.fit.selection import select_theory
from halofit_lab.analysis.paper.paper_cuts import select_as_the_paper
from halofit_lab.analysis.paper.results import Results
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.particles.run import Run


def main(*, runs: list[Run], corrected: list[Path], out: Path) -> None:
    tables = [select_as_the_paper(read_frame(path), run) for run, path in zip(runs, corrected, strict=True)]
    tables += [select_theory(one_loop_rows(run), fitted=True) for run in runs if run.family == "cdm_large"]
    table = pd.concat(tables, ignore_index=True) if tables else Results().spectra.assign(used=False, reason="")
    write_csv(out, table, {"k_unit": "h/Mpc", "runs": "{}"})
