"""Judge the paper's claims."""

from pathlib import Path

from halofit_lab.io.csv_output import write_csv
from halofit_lab.paper.claims.ledger import ledger
from halofit_lab.paper.results import Results
from halofit_lab.runs import Run


def main(*, runs: list[Run], results: Path, out: Path) -> None:
    write_csv(out, ledger(Results(results, runs)))
