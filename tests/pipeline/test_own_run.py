"""A user's new run, by config alone."""

import json
import shutil

import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.spectrum_entry import spectrum_from_entry
from support.checkouts import TINY, measurements

LABEL = "=$x_1 <b> {run} 'it' \"; exit 1"


def write_power_law(path, amplitude):
    k = np.geomspace(1e-3, 100, 200)
    np.savetxt(path, np.c_[k, amplitude * 2 * np.pi**2 / k**3 * (k / (2 * np.pi / 100)) ** 1.5])


def test_a_table_of_a_power_law_gives_the_same_run_as_the_power_law(checkout, tmp_path, configfile):
    table = tmp_path / "my 'linear' table.txt"
    write_power_law(table, 0.05)
    run = {"omega_m": 0.4, "omega_lambda": 0.3, "box": 100, "seed": 3, "load": "grid", "outputs": [0.5, 1]}
    runs = {
        "formula": run | {"spectrum": {"n": -1.5, "delta2_kb": 0.05}},
        "tabulated": run | {"spectrum": {"table": table.name}, "label": LABEL},
    }
    work = tmp_path / "work dir"
    targets = [*map(measurements, runs), "results/smoke/runs/tabulated/run.json"]
    arguments = ("--workdir", work, *targets, *TINY, "library=[]", "--configfile")
    checkout.run(*arguments, configfile(runs=runs))

    formula, tabulated = (read_csv(work / measurements(name)).columns for name in runs)
    linear = formula["k"] < 0.3  # Rounding errors grow on smaller scales.
    np.testing.assert_allclose(tabulated["p_raw"][linear], formula["p_raw"][linear], rtol=0.01)
    assert json.loads((work / targets[-1]).read_text(encoding="utf-8"))["label"] == LABEL

    runs["tabulated"]["spectrum"]["table"] = moved = str(shutil.move(table, tmp_path / "moved.txt"))
    assert checkout.planned(*arguments, configfile(runs=runs)) == {}
    write_power_law(moved, 0.06)
    assert checkout.planned(*arguments, configfile(runs=runs))["simulate"] == {"tabulated"}


def test_a_table_at_an_earlier_epoch_is_grown_to_the_present(tmp_path):
    write_power_law(tmp_path / "table.txt", 0.05)
    spectrum = spectrum_from_entry({"table": str(tmp_path / "table.txt"), "z": 1}, Cosmology(0.3, 0), None)
    assert spectrum.delta2(2 * np.pi / 100) == pytest.approx(0.05 / 0.676031**2, rel=1e-5)  # D(0.5) / D(1), open.
