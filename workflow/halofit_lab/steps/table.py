"""Write the paper's tables."""

from pathlib import Path

from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.results import Results
from halofit_lab.analysis.paper.tables import all_tables
from halofit_lab.io.csv_output import write_csv
from halofit_lab.particles.run import Run


def main(
    *, runs: list[Run], corrected: list[Path], diagnostics: list[Path], coefficients: Path, tables: list[Path]
) -> None:
    """Each of `tables` is named after the table that it gets."""
    made = all_tables(Results(runs, corrected=corrected, diagnostics=diagnostics, coefficients=coefficients))
    for path in tables:
        write_csv(path, made[path.stem], {"title": CAPTIONS[path.stem][0]}, digits=6)
