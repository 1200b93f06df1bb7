"""The runs by the paper's method: its noise subtraction, its cuts as we read them, and a fit to what is left.

The other verdicts rest on our own resolution cut. The two answer different questions: whether doing what the paper
did gives its numbers, and whether its claims hold where the runs are resolved.
"""

from collections.abc import Sequence
from typing import Self

import pandas as pd

from halofit_lab.analysis.cuts import MIN_MODES, OUR_READING, Reading, in_paper_window, passes_paper_cuts
from halofit_lab.analysis.paper.fit.selection import (
    OUTSIDE_WINDOW,
    common_cuts,
    marked,
    one_loop_rows,
    select_theory,
    stacked,
)
from halofit_lab.analysis.paper.results import Results, with_power
from halofit_lab.particles.run import Run


def with_paper_cuts(rows: pd.DataFrame, run: Run, reading: Reading = OUR_READING) -> pd.DataFrame:
    """A run's corrected rows with the noise subtracted, where `resolved` means passing the paper's cuts."""
    subtracted = with_power(rows, rows.delta2_raw - rows.delta2_noise, {run.name: run})
    return subtracted.assign(resolved=passes_paper_cuts(rows, run, reading))


def select_as_the_paper(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    """The run's rows of the table for the fit to these cuts."""
    rows = with_paper_cuts(rows, run)
    cuts = {"outside the paper's cuts": ~rows.resolved, **common_cuts(rows, MIN_MODES)}
    return marked(rows, run.family, cuts | {OUTSIDE_WINDOW: ~in_paper_window(rows, run)}, fitted=True)


def paper_cut_table(runs: Sequence[tuple[Run, pd.DataFrame]]) -> pd.DataFrame:
    """The `point_table` of these cuts."""
    tables = [select_as_the_paper(rows, run) for run, rows in runs if run.family != "discreteness"]
    tables += [select_theory(one_loop_rows(run), fitted=True) for run, _ in runs if run.family == "cdm_large"]
    return stacked(tables, runs="{}")


class PaperCutResults(Results):
    on_paper_cuts, fit_folder = True, "paper_cuts"

    @classmethod
    def like(cls, results: Results, reading: Reading = OUR_READING) -> Self:
        view = cls(results.inputs, list(results.runs.values()))
        groups = results.spectra.groupby("run", sort=False)
        by_run = [with_paper_cuts(rows, results.runs[name], reading) for name, rows in groups]
        view.spectra = pd.concat(by_run) if by_run else results.spectra
        return view

    def judged(self) -> pd.DataFrame:
        """The paper keeps its last n = -2 outputs, though they exceed its own limit on missing variance."""
        return self.spectra[self.spectra.resolved & (self.spectra.modes >= MIN_MODES)]
