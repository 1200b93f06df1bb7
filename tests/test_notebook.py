from importlib.util import find_spec

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from pytest import approx

from support.checkouts import REPOSITORY

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")


def run_cells(monkeypatch, *, with_hosts):
    """The names that the imports and one part of the notebook define, and how many figures they show."""
    monkeypatch.chdir(REPOSITORY / "examples")
    shown, names = [], {}
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: (shown.append(plt.gcf().canvas.draw()), plt.close()))
    notebook = nbformat.read("notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    imports, *cells = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    for source in (imports, *(cell for cell in cells if cell.startswith("import") == with_hosts)):
        exec(source, names)
    return names, len(shown)


def test_the_simulation_has_the_power_of_the_model(monkeypatch):
    names, figures = run_cells(monkeypatch, with_hosts=False)
    assert figures == 3 and names["density"].max() > 10 * names["density"].mean()
    resolved = names["measured"].query("0.3 < k < 1.5")
    ratios = resolved.p_raw / np.interp(resolved.k, names["k_table"], names["p_model"])
    assert ratios.mean() == approx(1, abs=0.1)  # A few clusters carry this power in so small a box.
    assert (np.diff(names["correlation"].xi) < 0).all()


@pytest.mark.skipif(not find_spec("pyccl"), reason="pyccl has no wheel for this system")
def test_the_models_agree_with_hmcode_and_take_baryons(monkeypatch):
    names, figures = run_cells(monkeypatch, with_hosts=True)
    assert figures == 2
    calibrated = names["k"] < 9
    for model in ("refit1", "refit2", "refit3"):
        assert names["power"][model][:, calibrated] == approx(names["p_hmcode"][:, calibrated], rel=0.07)
    suppression = names["shear"]["with baryons"] / names["shear"]["gravity alone"]
    assert suppression[0] == approx(1, abs=0.01)
    assert 0.75 < suppression[-1] < 0.97
