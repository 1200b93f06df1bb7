import io
from typing import NamedTuple

import numpy as np
import pytest

from halofit_lab.cli.main import main
from support.table_fixtures import planck, saved  # noqa: F401


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def settings(self):
        return dict(line[2:].split("=", 1) for line in self.out.splitlines() if line.startswith("#"))

    @property
    def scale(self):
        return [float(self.settings[key]) for key in ("k_sigma", "n_eff", "curvature")]

    @property
    def table(self):
        assert self.status == 0, self.err
        return np.genfromtxt(io.StringIO(self.out), delimiter=",", names=True, skip_header=len(self.settings), ndmin=1)

    @property
    def refusal(self):
        """The message of a failure, which must be one line and come with no output."""
        assert self.status != 0 and self.out == "" and self.err.count("\n") == 1, self.err
        return self.err


@pytest.fixture
def predict(capsys):
    """Run the command on a table. Later options replace the defaults."""

    def run(table, *options, defaults=("--omega-m", "0.31", "--model", "smith03")):
        try:
            status = main(["predict", str(table), *defaults, *map(str, options)])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
