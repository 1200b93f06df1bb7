"""Judge the paper's claims."""

from pathlib import Path

from halofit_lab.analysis.paper.claims.ledger import ledger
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
    out: Path,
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
    write_csv(out, ledger(results))
