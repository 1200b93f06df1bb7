"""Judge the paper's claims and measure its headline numbers, on converged scales and with its own cuts."""

from pathlib import Path

from halofit_lab.analysis.paper.claims.ledger import ledgers
from halofit_lab.analysis.paper.headline import headline_table
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults
from halofit_lab.analysis.paper.results import Results
from halofit_lab.io.csv_output import write_csv
from halofit_lab.particles.run import Run


def main(
    *,
    runs: list[Run],
    corrected: list[Path],
    diagnostics: list[Path],
    points: Path,
    coefficients: Path,
    glass_power: Path | None,
    estimator_check: Path | None,
    paper_cut_points: Path,
    paper_cut_coefficients: Path,
    out: Path,
    paper_cut_claims: Path,
    headline: Path,
) -> None:
    results = Results(
        runs,
        corrected=corrected,
        diagnostics=diagnostics,
        points=points,
        coefficients=coefficients,
        glass_power=glass_power,
        estimator_check=estimator_check,
    )
    as_the_paper = PaperCutResults.like(results, paper_cut_points, paper_cut_coefficients)
    for path, ledger in zip((out, paper_cut_claims), ledgers(results, as_the_paper), strict=True):
        write_csv(path, ledger)
    write_csv(headline, headline_table(results, as_the_paper), digits=6)
