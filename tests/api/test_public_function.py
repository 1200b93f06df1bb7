import math
import re
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import halofit_lab
from halofit_lab import HalofitWarning, InputError, halofit
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12
from support import oracle


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    with warnings.catch_warnings(action="error"):
        yield


PLANCK = oracle.load("camb_planck_z0")
K, P = PLANCK["k"], PLANCK["p_linear"]
# CAMB's 2003 coefficients have more digits than the paper prints, and its root search is looser than ours.
TOLERANCE = {"smith03": 6e-3, "takahashi12": 5e-4}


@pytest.mark.parametrize("model", TOLERANCE)
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("camb_planck_z0", {"omega_m": 0.3153}),
        ("camb_planck_z1", {"omega_m": 0.3153, "z": 1}),
        ("camb_open_z0", {"omega_m": 0.3, "omega_lambda": 0}),
    ],
)
def test_matches_camb(name, settings, model):
    warnings.filterwarnings("ignore", "Omega_k.*takahashi12")
    table = oracle.load(name)
    ratio = halofit(table["k"], table["p_linear"], model=model, **settings) / table[f"p_{model}"]
    assert ratio[table["k"] > 0.005] == approx(1, abs=TOLERANCE[model])


@pytest.mark.parametrize("model", TOLERANCE)
def test_a_batch_matches_camb_at_each_redshift(model):
    table = oracle.load("ee2_a").reshape(4, -1)  # It ends at only 5 k_sigma for z = 2, where alpha is negative.
    found = halofit(table["k"][0], table["p_linear"], model=model, omega_m=0.319, z=table["z"][:, 0])
    assert found == approx(table[f"p_{model}"], rel=TOLERANCE[model])


def test_k_may_come_in_any_order_and_inputs_are_left_alone():
    order = np.random.default_rng(0).permutation(len(K))
    k, p = K[order], P[order]
    k.flags.writeable = p.flags.writeable = False
    expected = halofit(K.tolist(), P.tolist(), model="smith03", omega_m=0.3)
    assert np.array_equal(halofit(k, p, model="smith03", omega_m=0.3), expected[order])


@pytest.mark.parametrize("model", TOLERANCE)
@pytest.mark.parametrize("vary", ["amplitude", "omega_m", "z"])
def test_finite_differences_are_smooth(vary, model):
    def ln_power(x):
        amplitude = x if vary == "amplitude" else 1
        settings = {"omega_m": 0.3 * x if vary == "omega_m" else 0.3, "z": x if vary == "z" else 0}
        return np.log(halofit(K, amplitude * P, model=model, **settings))

    fine, coarse = ((ln_power(1 + step) - ln_power(1 - step)) / (2 * step) for step in (1e-6, 1e-3))
    assert fine == approx(coarse, abs=2e-4)  # A step of 4e-10 in ln P would show.


def test_no_jumps_as_the_amplitude_falls_twentyfold():
    factors, at_1 = np.geomspace(1, 0.05, 200), np.searchsorted(K, 1)
    power = halofit(K, factors[:, None] * P, model="smith03", omega_m=0.31, z=np.zeros(200))[:, at_1]
    assert abs(np.diff(np.log(power), 3)).max() < 2e-5


def test_a_row_without_a_nonlinear_scale_comes_back_linear():
    with pytest.warns(HalofitWarning, match=r"p_linear\[1\] \(z = 99\): no nonlinear scale") as caught:
        found = halofit(K, [P, 1e-4 * P], model="smith03", omega_m=0.3, z=[0, 99])
    assert caught[0].filename == __file__
    assert np.array_equal(found[1], 1e-4 * P)
    assert found[0, -1] > 10 * P[-1]


@pytest.mark.parametrize(
    ("k", "p", "settings", "message"),
    [
        (K, PLANCK["p_takahashi12"], {}, "looks nonlinear"),
        (K, 20 * K**0.5, {}, "n_eff is outside"),
        (K, P, {"omega_m": 0.1, "omega_lambda": 0.7}, r"Omega_m\(z\) is outside"),
        (K, P, {"omega_lambda": 0, "model": "takahashi12"}, "Omega_k"),
        (K[K > 0.05], P[K > 0.05], {}, "below the first row"),
    ],
)
def test_doubtful_input_warns(k, p, settings, message):
    with pytest.warns(HalofitWarning) as caught:
        halofit(k, p, **{"model": "smith03", "omega_m": 0.3, **settings})
    assert any(re.search(message, str(warning.message)) for warning in caught)


@pytest.mark.parametrize(
    ("k", "p", "settings", "message"),
    [
        (K[K < 0.3], P[K < 0.3], {}, "too short.*k_max = 2"),
        (K[K < 0.5], P[K < 0.5], {}, "too short.*k_max = 2"),
        (K[K > 0.15], P[K > 0.15], {}, "too short: it starts"),
        (K[K > 2], P[K > 2], {}, "too short"),
        (K, K**-3.5, {}, "diverges"),
        (K, -P, {}, r"P\[0\] is -"),
        (K, P + 0j, {}, "real numbers"),
        (K, P[1:], {}, "shape"),
        ([], [], {}, "shape"),
        (K, [P, P], {}, "one z per row"),
        (K, P, {"z": [0, 1]}, "one z per row"),
        (K, P, {"z": -1}, "z is -1"),
        (K, P, {"omega_m": 31}, "omega_m is 31"),
        (K, P, {"omega_m": math.nan}, "omega_m is nan"),
        (K, P, {"omega_lambda": 3, "z": 1}, "never has z = 1"),
        (K, P, {"model": "halofit"}, "refit1.*takahashi12.*smith03.*coefficients.json"),
        (K, P, {"model": 3}, "neither a known name"),
    ],
)
def test_unusable_input_is_refused(k, p, settings, message):
    with pytest.raises(InputError, match=message):
        halofit(k, p, **{"model": "smith03", "omega_m": 0.3, **settings})


def test_leaving_the_model_out_says_how_to_choose():
    with pytest.raises(InputError, match=r"no default\. Choose refit3"):
        halofit(K, P, omega_m=0.3)


def test_physics_that_is_not_modelled_is_not_accepted():
    with pytest.raises(TypeError, match="m_nu"):
        halofit(K, P, model="smith03", omega_m=0.3, m_nu=0.06)


def test_a_coefficients_file_is_a_model_and_is_read_again_when_it_changes(tmp_path):
    path = tmp_path / "coefficients.json"
    for name, coefficients in (("smith03", SMITH03), ("takahashi12", TAKAHASHI12)):
        write_coefficients(path, coefficients)
        assert halofit(K, P, model=path, omega_m=0.3) == approx(halofit(K, P, model=name, omega_m=0.3))
    write_coefficients(path, SMITH03, {"calibrated": {"n_eff": [-1, 0]}})
    with pytest.warns(HalofitWarning, match=r"n_eff is outside.*\(-1 to 0\)"):
        halofit(K, P, model=str(path), omega_m=0.3)
    write_coefficients(path, replace(SMITH03, a_0=900))
    with pytest.raises(InputError, match="no finite result"):
        halofit(K, P, model=path, omega_m=0.3)


def test_wild_spectra_give_positive_power_or_an_input_error():
    warnings.simplefilter("ignore", HalofitWarning)
    rng, results = np.random.default_rng(1), 0
    for _ in range(600):
        ln_k = np.sort(rng.uniform(*np.sort(rng.uniform(-27, 27, 2)), rng.integers(2, 40)))
        ln_p = rng.normal(0, 10) + rng.uniform(-4, 3) * ln_k + rng.normal(0, 10 ** rng.uniform(-3, 1.3), len(ln_k))
        try:
            power = halofit(np.exp(ln_k), np.exp(ln_p), model=str(rng.choice([*TOLERANCE])), omega_m=rng.uniform(0, 2))
        except InputError:
            continue
        assert np.isfinite(power).all() and (power > 0).all()
        results += 1
    assert results > 50


def test_the_public_names():
    functions = ["correlation_function", "halofit", "initial_conditions", "power_spectrum", "simulate"]
    assert halofit_lab.__all__ == ["HalofitWarning", "InputError", *functions]
    assert not hasattr(halofit_lab, "predict")


def test_importing_loads_nothing_heavy():
    script = (
        "import sys, halofit_lab; assert 'numpy' not in sys.modules; halofit_lab.halofit;"
        "import halofit_lab.cli.predict;"
        "print(*{'snakemake', 'matplotlib', 'pandas', 'numba', 'scipy', 'h5py'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, check=True).stdout.strip() == b""
