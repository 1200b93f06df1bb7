"""Write report.html for users' own data alone."""

from pathlib import Path

from halofit_lab.analysis.paper.sources.report import own_data_page
from halofit_lab.io.atomic import write_text
from halofit_lab.io.json_files import read_json


def main(*, coefficients: Path, summaries: list[Path], comparisons: list[Path], provenance: Path, out: Path) -> None:
    write_text(out, own_data_page(coefficients, summaries, comparisons, read_json(provenance)))
