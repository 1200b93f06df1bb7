"""The tables in data/oracle, read without the package's own readers."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[1] / "data" / "oracle"


def load(name):
    """The columns of a table, by name."""
    lines = (FOLDER / f"{name}.csv").read_text().splitlines()
    return np.genfromtxt([line for line in lines if not line.startswith("#")], delimiter=",", names=True)


def beyond_lcdm():
    """For each universe with neutrinos and evolving dark energy: its parameters, and its linear and nonlinear rows."""
    universes, linear, nonlinear = (
        pd.read_csv(FOLDER / f"w0wa_nu{part}.csv.gz", comment="#", index_col="cosmology")
        for part in ("_cosmologies", "_linear", "")
    )
    return {name: (row, linear.loc[name], nonlinear.loc[name]) for name, row in universes.iterrows()}
