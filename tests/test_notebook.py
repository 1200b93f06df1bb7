import matplotlib.pyplot as plt
import nbformat
import pytest
from pytest import approx

from support.checkouts import REPOSITORY

pytest.importorskip("pyccl", reason="pyccl has no wheel for this system")


@pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")
def test_the_notebook_runs_and_shows_what_it_says(monkeypatch):
    monkeypatch.chdir(REPOSITORY / "examples")
    shown, names = [], {}
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: (shown.append(plt.gcf().canvas.draw()), plt.close()))
    notebook = nbformat.read("notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert len(shown) == 3
    calibrated = names["k"] < 9
    for model in ("refit1", "refit2"):
        assert names["power"][model][:, calibrated] == approx(names["p_hmcode"][:, calibrated], rel=0.07)
    suppression = names["shear"]["with baryons"] / names["shear"]["gravity alone"]
    assert suppression[0] == approx(1, abs=0.01)
    assert 0.75 < suppression[-1] < 0.97
    assert names["measured"].k.iloc[0] == approx(0.05, rel=0.3)
