"""refit3 on CAMB's spectra from the prior of DES Y3, to z = 10 and k = 100 h/Mpc."""

import warnings

import numpy as np
import pandas as pd
import pytest

from halofit_lab import HalofitWarning, halofit
from support.oracle import FOLDER
from support.running import running

UNIVERSES = pd.read_csv(FOLDER / "survey_cosmologies.csv.gz", comment="#", index_col="cosmology")
LINEAR = pd.read_csv(FOLDER / "survey_linear.csv.gz", comment="#")


def batch(name, z_max):
    """k, a row of linear power for each redshift, and the other arguments of `halofit`."""
    table = LINEAR[(LINEAR.cosmology == name) & (LINEAR.z <= z_max)].pivot(index="z", columns="k", values="p_linear")
    universe = UNIVERSES.loc[name]
    settings = universe[["omega_m", "w0", "wa", "omega_nu"]].to_dict()
    settings |= {"omega_lambda": 1 - universe.omega_m - universe.omega_k, "z": table.index.to_numpy()}
    return table.columns.to_numpy(), table.to_numpy(), settings


@pytest.mark.parametrize("name", UNIVERSES.index)
def test_the_power_rises_on_small_scales_and_is_linear_on_large_ones(name):
    k, linear, settings = batch(name, 10)
    power = running(k, linear, **settings)
    assert (np.diff((k**3 * power)[:, k >= 1]) > 0).all()
    np.testing.assert_allclose(power[:, k < 1e-3], linear[:, k < 1e-3], rtol=2e-3)


@pytest.mark.parametrize("name", UNIVERSES.index)
def test_the_end_of_the_table_hardly_matters(name):
    k, linear, settings = batch(name, 10)
    whole, cut = running(k, linear, **settings), running(k[k < 10], linear[:, k < 10], **settings)
    np.testing.assert_allclose(cut, whole[:, k < 10], rtol=3e-3)


@pytest.mark.parametrize("name", UNIVERSES.index)
def test_the_prior_draws_no_warning_up_to_z_6(name):
    k, linear, settings = batch(name, 6)
    with warnings.catch_warnings(record=True, action="always", category=HalofitWarning) as caught:
        halofit(k, linear, model="refit3", **settings)
    assert [str(each.message) for each in caught] == []


def test_outside_its_range_it_says_how_to_get_its_error():
    k, linear, settings = batch(UNIVERSES.index[0], 0)
    with pytest.warns(HalofitWarning, match=r"w0 is outside the range that refit3 .*error_shift"):
        halofit(k, linear, model="refit3", **settings | {"w0": -2.5})


@pytest.mark.parametrize(("n", "amplitude"), [(0.5, 1), (0.5, 1e-6)])
def test_a_slope_that_no_run_had_draws_a_warning(n, amplitude):
    k = np.geomspace(1e-8, 1e4, 300)
    with pytest.warns(HalofitWarning) as caught:
        halofit(k, amplitude * k**n, model="refit3", omega_m=1)
    assert any("n_eff is outside" in str(each.message) for each in caught)
