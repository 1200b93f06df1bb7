"""Draw the figure that opens the report."""

from pathlib import Path

from halofit_lab.analysis.paper.figures import findings
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting.output import write_images


def main(*, headline: Path, pdf: Path, png: Path) -> None:
    write_images(lambda: findings.draw(read_frame(headline)), pdf, png)
