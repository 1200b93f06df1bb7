"""Massive neutrinos and evolving dark energy."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline

from halofit_lab import InputError, halofit
from support import oracle

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

UNIVERSES = oracle.beyond_lcdm()
PLANCK = oracle.load("camb_planck_z0")


@pytest.mark.parametrize("name", UNIVERSES)
def test_takahashi12_is_that_of_camb(name):
    universe, linear, nonlinear = UNIVERSES[name]
    settings = universe[["omega_m", "w0", "wa", "omega_nu"]].to_dict()
    for z, expected in nonlinear.groupby("z"):
        table = linear[linear.z == z]
        boost = halofit(table.k, table.p_linear, model="takahashi12", z=z, **settings) / table.p_linear
        found = CubicSpline(np.log(table.k), boost)(np.log(expected.k)) * expected.p_linear
        assert found.to_numpy() == approx(expected.p_takahashi_camb.to_numpy(), rel=3e-3)


@pytest.mark.parametrize("model", ["smith03", "refit1"])
@pytest.mark.parametrize("setting", [{"w0": -0.9}, {"wa": 0.1}, {"omega_nu": 0.001}], ids=str)
def test_a_model_without_such_terms_names_one_that_has_them(model, setting):
    message = f"{model} has no terms.*{next(iter(setting))} = .*Choose refit3, refit2 or takahashi12"
    with pytest.raises(InputError, match=message):
        halofit(PLANCK["k"], PLANCK["p_linear"], model=model, omega_m=0.3, **setting)


@pytest.mark.parametrize(
    "setting", [{"omega_nu": 0.3}, {"omega_nu": -0.01}, {"w0": np.nan}, {"wa": "0.1 or so"}, {"w0": [-1, -1]}], ids=str
)
def test_an_impossible_value_is_named(setting):
    with pytest.raises(InputError, match=f"^{next(iter(setting))} is"):
        halofit(PLANCK["k"], PLANCK["p_linear"], model="takahashi12", omega_m=0.3, **setting)


@pytest.mark.parametrize("model", ["takahashi12", "refit2", "refit3"])
@pytest.mark.parametrize("seed", range(4))
def test_a_batch_in_any_order_gives_what_single_calls_give(seed, model):
    random = np.random.default_rng(seed)
    universe, linear, _ = UNIVERSES[random.choice(list(UNIVERSES))]
    settings = universe[["omega_m", "w0", "wa", "omega_nu"]].to_dict() | {"model": model}
    table, z = linear[linear.z == 0].sample(frac=1, random_state=seed), random.uniform(0, 3, 12)
    rows = np.outer((1 + z) ** -1.6, table.p_linear)
    single = [halofit(table.k, row, z=redshift, **settings) for row, redshift in zip(rows, z, strict=True)]
    assert halofit(table.k, rows, z=z, **settings) == approx(np.array(single), rel=1e-6)
