"""CCL's own recipes. Its halofit has no neutrino terms and its own rule for wa, so those go to the CAMB inside it."""

import pickle
import warnings

import numpy as np
import pytest
from pytest import approx

from halofit_lab import HalofitWarning, InputError, plugins

pyccl = pytest.importorskip("pyccl", reason="pyccl has no wheel for this system")
pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

UNIVERSE = {"Omega_c": 0.26, "Omega_b": 0.05, "h": 0.67, "n_s": 0.96}
QUICK = {"sigma8": 0.8, "transfer_function": "eisenstein_hu"}
K = np.geomspace(1e-3, 5, 60)  # 1/Mpc.
A = np.array([0.3, 0.5, 1])


def cosmology(model, error_shift=0, **settings):
    return pyccl.Cosmology(**UNIVERSE | settings, matter_power_spectrum=plugins.ccl.Halofit(model, error_shift))


def both(own="halofit", **settings):
    return cosmology("takahashi12", **settings), pyccl.Cosmology(**UNIVERSE | settings, matter_power_spectrum=own)


def power(cosmo):
    return cosmo.nonlin_matter_power(K, A)


def close_to(expected, rel=0.01):
    return approx(expected, rel=rel, abs=0)


@pytest.fixture
def quick_camb_in_ccl(monkeypatch):
    """The `extra_parameters` for a quick run of CAMB, with few redshifts."""
    monkeypatch.setattr("camb.config.AccuracyTarget", 1)  # CCL changes it for the whole process.
    pyccl.spline_params.A_SPLINE_NA_PK, pyccl.spline_params.A_SPLINE_NLOG_PK = 10, 4
    yield lambda **settings: {"camb": {"lmax": 100, "kmax": 10} | settings}
    pyccl.spline_params.reload()


def shear(cosmo, **options):
    z = np.linspace(0, 2, 100)
    tracer = pyccl.WeakLensingTracer(cosmo, dndz=(z, np.exp(-(((z - 0.8) / 0.3) ** 2))))
    return pyccl.angular_cl(cosmo, tracer, tracer, np.geomspace(10, 5000, 10), **options)


def test_drawn_settings_give_what_ccl_gives(seed):
    rng = np.random.default_rng(seed)
    feedback = [None, pyccl.BaryonsSchneider15(log10Mc=rng.uniform(13, 15)), pyccl.BaryonsvanDaalen19()][seed % 3]
    ours, theirs = both(
        transfer_function=str(rng.choice(["bbks", "eisenstein_hu", "eisenstein_hu_nowiggles"])),
        Omega_c=rng.uniform(0.2, 0.35),
        Omega_k=rng.choice([0, rng.uniform(-0.05, 0.05)]),
        w0=rng.choice([-1, rng.uniform(-1.2, -0.8)]),
        sigma8=rng.uniform(0.7, 0.9),
        baryonic_effects=feedback,
    )
    a = np.sort(rng.uniform(0.25, 1, rng.choice([1, 2, 7])))
    outputs = [shear, lambda cosmo: pyccl.correlation_3d(cosmo, a=a[-1], r=np.geomspace(0.3, 30, 10))]
    assert ours.nonlin_matter_power(K, a) == close_to(theirs.nonlin_matter_power(K, a))
    assert outputs[seed % 2](ours) == close_to(outputs[seed % 2](theirs))


def test_drawn_settings_give_what_the_camb_inside_ccl_gives(quick_camb_in_ccl, seed):
    rng = np.random.default_rng(seed)
    ours, theirs = both(
        "camb",
        **[{"A_s": rng.uniform(1.7e-9, 2.8e-9)}, {"sigma8": rng.uniform(0.7, 0.9)}][seed % 2],
        m_nu=rng.choice([0, rng.uniform(0.06, 0.3)]),
        mass_split="single",
        Omega_k=rng.choice([0, rng.uniform(-0.05, 0.05)]),
        w0=rng.uniform(-1.2, -0.8),
        wa=rng.choice([0, rng.uniform(-0.6, 0.2)]),
        extra_parameters=quick_camb_in_ccl(halofit_version="takahashi", dark_energy_model="ppf"),
    )
    assert power(ours) == close_to(power(theirs))


def test_hmcodes_feedback_multiplies_our_power_as_it_does_cambs(quick_camb_in_ccl):
    heated = quick_camb_in_ccl(halofit_version="mead2020_feedback", HMCode_logT_AGN=8.3)
    ours, plain = (
        cosmology("refit2", **QUICK, extra_parameters=settings).nonlin_matter_power([0.67, 2.01], 1)
        for settings in (heated, None)
    )
    assert ours / plain == approx([0.85, 0.75], abs=0.01)  # CAMB's own at k = 1 and 3 h/Mpc, to two digits.


def test_ccls_own_halofit_has_another_rule_for_wa():
    ours, theirs = both(w0=-0.75, wa=-0.9, **QUICK)
    assert abs(power(ours) / power(theirs) - 1).max() == approx(0.03, abs=0.01)  # The manual's figure.


def test_a_calculator_with_the_users_linear_table():
    linear = pyccl.Cosmology(**UNIVERSE, **QUICK).linear_matter_power
    a, k = np.linspace(0.2, 1, 20), np.geomspace(1e-4, 50, 400)
    table = {"a": a, "k": k, "delta_matter:delta_matter": linear(k, a)}
    calculator = pyccl.CosmologyCalculator(**UNIVERSE, sigma8=0.8, pk_linear=table, nonlinear_model="halofit")
    ours = plugins.ccl.Halofit("takahashi12").get_pk2d(calculator)
    assert ours(K, A) == close_to(power(calculator))
    assert shear(calculator, p_of_k_a=ours) == close_to(shear(calculator))


def test_a_cosmology_can_be_copied_and_compared():
    original = cosmology("refit2", **QUICK)
    assert original == pyccl.Cosmology(**original.to_dict()) != cosmology("refit1", **QUICK)
    assert power(pickle.loads(pickle.dumps(original))) == close_to(power(original), rel=1e-12)


@pytest.mark.parametrize("model", ["refit3", "refit2", "refit1", "takahashi12", "smith03"])
def test_planck_draws_no_warning(model):
    with warnings.catch_warnings(action="error", category=HalofitWarning):
        power(cosmology(model, **QUICK))


def test_one_warning_does_not_use_up_another(quick_camb_in_ccl):
    with warnings.catch_warnings(action="error", category=HalofitWarning):
        power(cosmology("refit2", A_s=2.1e-9, m_nu=0.06, mass_split="single", extra_parameters=quick_camb_in_ccl()))
    with pytest.warns(HalofitWarning, match="At z = 0.*calibrated on"):
        cosmology("refit2", **QUICK, n_s=1.5).nonlin_matter_power(K, 1)
    with pytest.warns(HalofitWarning, match="Gravity is modified"):
        power(cosmology("refit2", **QUICK, mg_parametrization=pyccl.modified_gravity.MuSigmaMG(mu_0=0.1)))


def test_an_impossible_point_raises_ccls_own_error():
    with pytest.raises(pyccl.CCLError):
        cosmology("takahashi12", **QUICK | {"sigma8": 1e8}).nonlin_matter_power(K, 1)


def test_a_wrong_model_is_named():
    with pytest.raises(InputError, match="neither a known name"):
        plugins.ccl.Halofit("takahashi")
    with pytest.raises(InputError, match="cannot take w0"):
        cosmology("smith03", w0=-0.9, **QUICK).nonlin_matter_power(K, 1)


def test_error_shifts_of_either_sign_make_a_band():
    low, middle, high = (power(cosmology("refit3", n, **QUICK))[:, -1] for n in (-1, 0, 1))
    assert np.all(high > 1.005 * middle) and low * high == close_to(middle**2, 1e-4)
    with pytest.raises(InputError, match="refit2 has no error bar"):
        plugins.ccl.Halofit("refit2", error_shift=1)
