"""`extrapolate=True`, against CAMB's spectra to k = 1000 h/Mpc."""

import numpy as np
import pytest
from pytest import approx

from halofit_lab import InputError, halofit
from halofit_lab.models.catalogue import PUBLISHED, SHIPPED
from support import oracle

pytestmark = [
    pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning"),
    pytest.mark.parametrize("model", [*PUBLISHED, *SHIPPED]),
]

TABLE = oracle.load("camb_planck_deep").reshape(10, -1)
K, Z, LINEAR = TABLE["k"][0], TABLE["z"][:, 0], TABLE["p_linear"]
SHORT = K <= 10


def boost(model, rows, linear, z, extrapolate=True):
    return (
        halofit(K[rows], linear[..., rows], model=model, omega_m=0.3153, z=z, extrapolate=extrapolate)
        / linear[..., rows]
    )


def test_a_short_table_is_refused_if_the_model_needs_its_nonlinear_scale(model):
    if model == "refit3":
        whole = boost(model, K > 0, LINEAR, Z)[:, SHORT]
        assert boost(model, SHORT, LINEAR, Z, extrapolate=False) == approx(whole, rel=0.002)
    else:
        with pytest.raises(InputError, match=r"z = 3\).*too short.*extrapolate"):
            boost(model, SHORT, LINEAR, Z, extrapolate=False)


def test_a_table_to_10_gives_the_result_of_one_to_1000(model):
    assert boost(model, SHORT, LINEAR, Z) == approx(boost(model, K > 0, LINEAR, Z)[:, SHORT], rel=0.01)


def test_continuing_a_long_table_changes_nothing(model):
    late = Z <= 6
    found, expected = (boost(model, K > 0, LINEAR[late], Z[late], extrapolate) for extrapolate in (True, False))
    assert found == approx(expected, rel=1e-4)


def test_a_table_that_starts_late_is_continued_too(model):
    middle = SHORT & (K > 0.01)
    assert boost(model, middle, LINEAR[:4], Z[:4]) == approx(
        boost(model, K > 0, LINEAR[:4], Z[:4])[:, middle], rel=0.01
    )


def test_the_boost_is_continuous_and_tends_to_one(model):
    """Between CAMB's redshifts, its spectra are interpolated in ln(1 + z)."""
    z = np.concatenate([np.arange(0, 40, 0.01), np.geomspace(40, 1100, 500)])
    linear = np.exp([np.interp(np.log1p(z), np.log1p(Z), np.log(column)) for column in LINEAR.T]).T
    found = boost(model, SHORT, linear, z)
    assert np.abs(np.diff(np.log(found), axis=0)).max() < 0.02
    assert found[-1] == approx(1, abs=1e-3)


def test_a_batch_gives_what_single_calls_give(model):
    single = [boost(model, SHORT, row, z) for row, z in zip(LINEAR, Z, strict=True)]
    assert boost(model, SHORT, LINEAR, Z) == approx(np.array(single), rel=1e-6)


def test_a_power_law_goes_on_as_one(model):
    k = np.geomspace(1e-4, 1e3, 141)
    short, whole = (
        halofit(k[:end], 3 * k[:end] ** -1.8, model=model, omega_m=1, extrapolate=True) for end in (70, len(k))
    )
    assert short == approx(whole[:70], rel=1e-4)
