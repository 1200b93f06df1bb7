"""Our CSV files as pandas frames."""

from pathlib import Path

import pandas as pd

from halofit_lab.io.csv_output import read_csv


def read_frame(path: Path) -> pd.DataFrame:
    """The rows, with the `# key=value` lines in `.attrs`."""
    table = read_csv(path)
    frame = pd.DataFrame(table.columns)
    frame.attrs = dict(table.metadata)
    return frame
