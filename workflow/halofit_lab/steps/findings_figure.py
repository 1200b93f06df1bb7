"""Draw the figure that opens the report."""

from pathlib import Path

import pandas as pd

from halofit_lab.analysis.paper.figures import findings
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting.output import write_images


def main(*, headline: Path, pdf: Path, png: Path, stable_clustering: Path | None = None) -> None:
    estimates = read_frame(stable_clustering) if stable_clustering else pd.DataFrame()
    write_images(lambda: findings.draw(read_frame(headline), estimates), pdf, png)
