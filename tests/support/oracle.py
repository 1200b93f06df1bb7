"""The tables in data/oracle, read without the package's own readers."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "data" / "oracle"


def load(name):
    """The columns of a table, by name."""
    lines = (FOLDER / f"{name}.csv").read_text().splitlines()
    return np.genfromtxt([line for line in lines if not line.startswith("#")], delimiter=",", names=True)
