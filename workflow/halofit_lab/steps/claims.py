"""Judge the paper's claims and measure its headline numbers, by its own method and by ours."""

from pathlib import Path

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.claims.ledger import ledgers
from halofit_lab.analysis.paper.headline import headline_table
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults
from halofit_lab.analysis.paper.results import Results
from halofit_lab.io.csv_output import write_csv


def main(*, results: Path, inputs: list[Path], out: Path, paper_cut_claims: Path, headline: Path) -> None:
    given = Inputs(results, inputs)
    resolved = Results(given)
    as_the_paper = PaperCutResults.like(resolved)
    for path, ledger in zip((out, paper_cut_claims), ledgers(resolved, as_the_paper), strict=True):
        write_csv(path, ledger)
    write_csv(headline, headline_table(resolved, as_the_paper, given), digits=6)
