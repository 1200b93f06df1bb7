"""The study of the resolution cut, on made-up archives whose dependence on each choice is known."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.power.discreteness import shot_delta2
from support.made_up_results import LIBRARY, library_run
from support.result_files import draw, every_file

pytestmark = pytest.mark.filterwarnings("error")

LIBRARIES = [(side, 0.064, load) for side in (128, 256) for load in ("glass", "grid")]
SHARPER = [(128, 0.032, "grid"), (128, 0.016, "grid")]


def run_study(name, folder, variants, delta2):
    """`delta2(run, linear, k)` is the clustering, to which shot noise is added."""
    for side in (128, 256):
        path = folder / f"side{side}" / "glass" / "power.csv"
        write_csv(
            path, {"k": np.geomspace(1, 1e5, 50), "p_raw": np.ones(50), "shot_noise": np.ones(50)}, {"side": side}
        )
    for number, (side, softening, load) in enumerate(variants):
        changes = {"softening": softening, "load": load, "outputs": [0.4, 0.5]}
        run, m = library_run("eds_n0_grid", side, **changes), 2 ** np.arange(1 / 12, np.log2(8 * side), 1 / 6)
        k = m * run.k_box
        raw = {a: delta2(run, run.spectrum_at(a), k) + shot_delta2(m, side) for a in run.outputs}
        epochs = [pd.DataFrame({"a": a, "k": k, "p_raw": 2 * np.pi**2 * raw[a] / k**3}) for a in raw]
        record = folder / str(number) / "record.json"
        write_csv(record.with_name("power.csv"), pd.concat(epochs).assign(modes=1000, fold=1))
        settings = LIBRARY["eds_n0_grid"] | changes | {"name": "run", "side": side}
        record.write_text(json.dumps({"format_version": 1, "settings": settings}))
    draw(f"paper.convergence.{name}", "figure", folder, every_file(folder)["inputs"])
    return read_frame(folder / "figure.csv"), read_frame(folder / "tables" / "figure.csv")


def test_the_error_of_the_cut_is_what_was_put_in(tmp_path):
    def biased(run, linear, k):
        return 20 * linear.delta2(k) ** 0.6 * {128: 0.95, 256: 1}[run.side] * (0.9 if run.softening > 0.05 else 1)

    summary = run_study("resolution_cut", tmp_path, LIBRARIES + SHARPER, biased)[1]
    corrected = summary.query("power == 'corrected'").set_index("test")
    assert corrected.reference.to_dict() == {"particles": "256³", "softening": "f = 0.016"}
    assert corrected["median"].to_dict() == approx({"particles": -0.05, "softening": -0.1}, abs=1e-3)
