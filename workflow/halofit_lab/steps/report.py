"""Write report.html."""

from pathlib import Path

from halofit_lab.analysis.paper.report import report_page
from halofit_lab.io.atomic import write_text
from halofit_lab.io.json_files import read_json
from halofit_lab.particles.run import Run


def main(
    *,
    runs: list[Run],
    claims: Path,
    coefficients: Path,
    diagnostics: list[Path],
    figures: list[Path],
    tables: list[Path],
    summaries: list[Path],
    comparisons: list[Path],
    provenance: Path,
    out: Path,
) -> None:
    page = report_page(
        runs,
        claims=claims,
        coefficients=coefficients,
        diagnostics=diagnostics,
        figures=figures,
        tables=tables,
        summaries=summaries,
        comparisons=comparisons,
        provenance=read_json(provenance),
    )
    write_text(out, page)
