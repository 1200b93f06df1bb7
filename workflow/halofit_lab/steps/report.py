"""Write report.html."""

from pathlib import Path

from halofit_lab.analysis.paper.report import report_page
from halofit_lab.io.atomic import write_text
from halofit_lab.io.json_files import read_json
from halofit_lab.particles.run import Run


def main(*, runs: list[Run], results: Path, provenance: Path, out: Path, sources: list[str] | None = None) -> None:
    write_text(out, report_page(results, runs, sources or [], read_json(provenance)))
