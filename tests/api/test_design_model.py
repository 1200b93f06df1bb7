"""A model fitted to the design's first cosmologies is smooth, and stays near other models beyond its range."""

import json
import warnings

import camb
import numpy as np
import pytest

from halofit_lab import HalofitWarning, halofit
from halofit_lab.analysis.paper.sources.formulas import TITLES
from halofit_lab.models.catalogue import SHIPPED
from support import oracle
from support.checkouts import REPOSITORY, Checkout
from support.through_steps import power_of, through_steps

# Eight cosmologies span only part of the range, so most calls warn.
pytestmark = [pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning"), pytest.mark.xdist_group("design_model")]

UNIVERSES = oracle.beyond_lcdm()
BOXES = [{"box": 400}, {"box": 200}, {"box": 100}, {"box": 50, "last_z": 0.75}, {"box": 25, "last_z": 2}]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    workdir, fitted = tmp_path_factory.mktemp("design"), "results/design/fit/coefficients.json"
    (workdir / "first.yaml").write_text(json.dumps({"design": {"cosmologies": 8, "boxes": BOXES}}))
    arguments = fitted, "--preset", "design", "--from-archive", "--configfile", "first.yaml", "--workdir", workdir
    assert "with 0 simulations" in Checkout(REPOSITORY).run(*arguments, cwd=workdir)
    return workdir / fitted


def settings_and_table(name, z):
    universe, linear, _ = UNIVERSES[name]
    k, p_linear = linear[linear.z == z][["k", "p_linear"]].to_numpy().T
    return universe[["omega_m", "w0", "wa", "omega_nu"]].to_dict() | {"z": z}, k, p_linear


@pytest.mark.parametrize("name", UNIVERSES)
@pytest.mark.parametrize("z", [0, 1, 2])
def test_it_is_rising_and_linear_on_large_scales(model, name, z):
    settings, k, linear = settings_and_table(name, z)
    power = halofit(k, linear, model=model, **settings)
    rises = np.diff(k**3 * linear) > 0  # Strong baryon oscillations make even the linear Delta^2 dip.
    assert np.all(np.diff(k**3 * power)[rises] > 0)
    np.testing.assert_allclose(power[k < 0.01], linear[k < 0.01], rtol=0.01)  # One-loop theory is within 1%.
    np.testing.assert_allclose(power[k < 3e-4], linear[k < 3e-4], rtol=5e-4)


@pytest.mark.parametrize(
    ("varied", "first", "last"),
    [
        ("omega_m", 0.1, 0.7),
        ("w0", -1.8, -0.3),
        ("wa", -2.5, 0.6),
        ("omega_nu", 0, 0.03),
        ("z", 0, 6),
        ("ln_a", -3, 1.5),
    ],
)
def test_it_has_no_step_or_kink_in_any_input(model, varied, first, last):
    """Halving the stride quarters the second differences of a smooth function, but only halves those at a kink."""
    settings, k, linear = settings_and_table(next(iter(UNIVERSES)), 0.5)

    def ln_power(value):
        given = settings | {varied: value}
        return np.log(halofit(k, linear * np.exp(given.pop("ln_a", 0)), model=model, extrapolate=True, **given))

    curve = np.array([ln_power(value) for value in np.linspace(first, last, 601)])
    fine, coarse = (np.abs(np.diff(curve[::stride], 2, axis=0)).max() for stride in (1, 2))
    assert fine < 0.32 * coarse


@pytest.mark.parametrize("name", ["o01", "o10", "desi"])
def test_for_lensing_it_lies_between_takahashi_and_hmcode_or_within_a_tenth_of_one(model, name):
    universe = UNIVERSES[name][0]
    params = camb.set_params(
        H0=100 * universe.h,
        ombh2=universe.omega_b * universe.h**2,
        omch2=(universe.omega_m - universe.omega_b - universe.omega_nu) * universe.h**2,
        mnu=universe.m_nu,
        As=universe.A_s,
        ns=universe.n_s,
        w=universe.w0,
        wa=universe.wa,
        dark_energy_model="ppf",
        halofit_version="mead2020",
        WantCls=False,
    )
    params.set_matter_power(redshifts=[10, 7, 5, 4.5, 4, 3.5, 3, 2, 1, 0], kmax=100 * universe.h, silent=True)
    results = camb.get_results(params)
    k, z, linear = results.get_linear_matter_power_spectrum()
    settings = {"omega_m": params.omegam, "w0": universe.w0, "wa": universe.wa, "omega_nu": params.omeganu, "z": z}
    with pytest.warns(HalofitWarning):
        ours, takahashi = [halofit(k, linear, model=m, extrapolate=True, **settings) for m in (model, "takahashi12")]
    band = np.sort([takahashi, results.get_nonlinear_matter_power_spectrum()[2]], axis=0)
    assert np.all((ours > 0.9 * band[0]) & (ours < 1.1 * band[1]))


@pytest.mark.parametrize(
    ("factor", "options", "about"),
    [
        (0.04, {"z": 4}, "z is outside"),
        (1, {"omega_m": 0.5}, "Omega_m today is outside"),
        (0.3, {}, "sigma_8 today is outside"),
        (1, {"omega_lambda": 0}, "Omega_k(z) is outside"),
        (1, {"w0": -1.4}, "w0 is outside"),
        (1, {"wa": 0.7}, "wa is outside"),
        (1, {"omega_nu": 0.02}, "Omega_nu / Omega_m is outside"),
    ],
)
def test_a_warning_outside_the_range(model, factor, options, about):
    planck = oracle.load("camb_planck_z0")
    with warnings.catch_warnings(record=True, action="always") as caught:
        halofit(planck["k"], factor * planck["p_linear"], model=model, **{"omega_m": 0.3153} | options)
    assert any(str(each.message).startswith(about) for each in caught)


def test_a_users_data_are_set_beside_what_the_function_predicts(model, monkeypatch, tmp_path):
    """Up to k = 100 h/Mpc, so that the blend into takahashi12 is covered."""
    monkeypatch.setitem(SHIPPED, "design", model)
    monkeypatch.setitem(TITLES, "design", "design")
    settings, k, linear = settings_and_table("desi", 0)
    settings["omega_nu"] = 0
    expected = halofit(k, linear, model=model, **settings)
    for name, power in (("linear", linear), ("measured", expected)):
        np.savetxt(tmp_path / name, np.c_[k, power], header="k P")
    entry = {"measured": str(tmp_path / "measured"), "linear": {"table": str(tmp_path / "linear")}, "use": "compare"}
    outcome = through_steps(tmp_path, entry | settings | {"z": [0], "shot_noise": "subtracted", "k_max": 100})
    np.testing.assert_allclose(power_of(outcome.points, "delta2_design"), expected, rtol=1e-4)
    assert outcome.summary["rms"]["design"] < 1e-4 < outcome.summary["rms"]["takahashi12"]
