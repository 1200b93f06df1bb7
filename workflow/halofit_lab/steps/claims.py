"""Judge the paper's claims."""

from pathlib import Path

from halofit_lab.analysis.paper.claims.ledger import ledger
from halofit_lab.analysis.paper.results import Results
from halofit_lab.io.csv_output import write_csv
from halofit_lab.particles.run import Run


def main(*, runs: list[Run], results: Path, out: Path) -> None:
    write_csv(out, ledger(Results(results, runs)))
