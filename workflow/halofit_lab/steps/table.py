"""Write the paper's tables."""

from pathlib import Path

from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.results import Results
from halofit_lab.analysis.paper.tables import all_tables
from halofit_lab.io.csv_output import write_csv
from halofit_lab.particles.run import Run


def main(*, runs: list[Run], results: Path) -> None:
    for name, table in all_tables(Results(results, runs)).items():
        write_csv(results / "tables" / f"{name}.csv", table, {"title": CAPTIONS[name][0]}, digits=6)
