"""A source beside the models: each name gives what `halofit` gives, and the figure suits the residuals."""

import numpy as np
import pytest

from halofit_lab import halofit
from halofit_lab.analysis.paper.sources import comparison
from halofit_lab.analysis.paper.sources.formulas import ranges_left, scores
from support import oracle
from support.through_steps import power_of, through_steps

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

PLANCK = oracle.load("camb_planck_z0")
K, LINEAR = PLANCK["k"], PLANCK["p_linear"]
MEASURED = (K > 0.1) & (K < 3)


def compared(folder, power, **universe):
    np.savetxt(folder / "linear.txt", np.transpose([K, LINEAR]))
    table = np.transpose([K[MEASURED], power[MEASURED], np.full(MEASURED.sum(), 20_000)])
    np.savetxt(folder / "measured.txt", table, header="k P modes")
    files = {"measured": str(folder / "measured.txt"), "linear": {"table": str(folder / "linear.txt")}}
    return through_steps(
        folder, files | {"z": [0], "k_max": 3, "shot_noise": "subtracted", "use": "compare"} | universe
    )


@pytest.mark.parametrize("beyond_lcdm", [{"omega_nu": 0.007}, {"w0": -1, "wa": -1}, {"w0": -0.8, "wa": -0.6}])
def test_each_model_is_that_of_halofit_and_refit1_is_left_out_beyond_lcdm(tmp_path, beyond_lcdm):
    universe = {"omega_m": 0.315} | beyond_lcdm
    points = compared(tmp_path, LINEAR, **universe).points
    assert "delta2_refit1" not in points
    share = (1 - universe.get("omega_nu", 0) / 0.315) ** 2  # A source is of cold matter, and `halofit` of all matter.
    for model in ("takahashi12", "refit2", "refit3"):
        expected = halofit(K, LINEAR * share, model=model, **universe)[MEASURED] / share
        np.testing.assert_allclose(power_of(points, f"delta2_{model}"), expected, rtol=1e-4)


def test_a_low_density_is_outside_the_range_of_refit2_and_not_of_refit3(tmp_path):
    left = ranges_left(compared(tmp_path, LINEAR, omega_m=0.15).points)
    assert "Omega_m today" in left["refit2"] and "refit3" not in left


def test_a_model_that_runs_away_outside_its_range_gets_no_score(tmp_path):
    points = compared(tmp_path, halofit(K, LINEAR, model="refit1", omega_m=0.315), omega_m=0.315).points
    assert scores(points)["refit1"] < 1e-3
    assert scores(points.assign(delta2_refit1=1e30))["refit1"] > 1  # In its range, even a bad score stands.
    assert scores(points.assign(delta2_refit1=1e30, n_eff=-1.0, curvature=0.0))["refit1"] is None


def test_the_figure_has_error_bars_and_each_panel_suits_its_own_residuals(tmp_path):
    power = 1.03 * halofit(K, LINEAR, model="refit2", omega_m=0.315)
    figure = comparison.draw(comparison.table(compared(tmp_path, power, omega_m=0.315).points), "mine")
    panels = {axes.get_ylabel(): axes for axes in figure.axes}
    assert 1.03 < panels["data /\nrefit2"].get_ylim()[1] < 1.05 < figure.axes[1].get_ylim()[1]
    for (_, low), (_, high) in panels["data /\nrefit2"].collections[0].get_segments():
        assert (low, high) == pytest.approx((1.03 * 0.99, 1.03 * 1.01), abs=2e-4)  # sqrt(2 / modes) is 1%.
