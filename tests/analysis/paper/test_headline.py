"""The column of converged runs, from made-up tables whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper import headline
from halofit_lab.analysis.paper.figures.findings import draw
from halofit_lab.analysis.paper.findings import findings, result_table
from halofit_lab.analysis.self_similar.spectra import formula_delta2
from halofit_lab.io.csv_output import write_csv

K = 2 ** np.arange(-1, 6, 1 / 3)


@pytest.fixture
def table(tmp_path, monkeypatch):
    def make(delta2, h, last_xi=3000):
        files = [tmp_path / "tables" / f"{name}.csv" for name in ("converged_power", "stable_clustering")]
        write_csv(files[0], {"n": np.full(len(K), -1.0), "k_over_k_sigma": K, "delta2": delta2})
        xi = np.geomspace(10, last_xi, 9)
        infall = {"xi": xi, "h": h - 0.1 * np.log10(xi / 400), "h_error": 0.04}
        write_csv(files[1], pd.concat(pd.DataFrame(infall | {"n": n}) for n in (-1.0, 0.0)))
        monkeypatch.setattr(headline, "_measured", lambda results: [])
        return headline.headline_table(None, None, Inputs(tmp_path, files))

    return make


def test_a_spectrum_that_is_halofit_over_1_1_is_10_per_cent_off(table):
    result = result_table(table(formula_delta2(K, -1)["smith03"] / 1.1, 0.95))
    assert list(result.iloc[0]) == ["Rms error of halofit", "8.6%", "not reached", "10%"]
    assert list(result.iloc[3]) == ["Infall of pairs h, n = −1", "0.72 ± 0.03", "not reached", "0.95 ± 0.04"]


def test_the_spectrum_of_stable_clustering_has_a_slope_of_1_5(table):
    slopes = table(30 * K**1.5, 1).query("quantity == 'nonlinear_slope'").set_index("n").converged
    assert slopes.dropna().to_dict() == approx({-1: 1.5}, abs=0.01)


def test_h_is_not_extrapolated(table):
    assert table(30 * K**1.5, 1, last_xi=350).query("quantity == 'infall'").converged.isna().all()


@pytest.mark.parametrize(
    ("h", "stable", "papers"),
    [(1.05, "within", "outside twice their error."), (0.78, "outside", "within twice their error only for n = −1.")],
)
def test_the_findings_and_the_figure_follow_the_measured_h(table, h, stable, papers):
    rows = table(30 * K**1.5, h)
    assert f"clustering lies {stable} twice their error. The paper's h lies {papers}" in findings(rows, {})[2].text
    [(_, low), (_, high)] = draw(rows).axes[1].collections[-1].get_segments()[0]
    assert (low, high) == approx((h - 0.04, h + 0.04))
