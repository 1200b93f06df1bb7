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
    paper_cut_claims: Path,
    headline: Path,
    findings: Path,
    studies: list[Path],
    study_tables: list[Path],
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
        paper_cut_claims=paper_cut_claims,
        headline=headline,
        findings_figure=findings,
        studies=studies,
        study_tables=study_tables,
        coefficients=coefficients,
        diagnostics=diagnostics,
        figures=figures,
        tables=tables,
        summaries=summaries,
        comparisons=comparisons,
        provenance=read_json(provenance),
    )
    write_text(out, page)
