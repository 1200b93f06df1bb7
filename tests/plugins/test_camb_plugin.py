"""CAMB's own recipes. The tolerance of 1% covers CAMB's step to linear power below k = 0.005, which is 0.4%."""

import copy
import warnings

import camb
import numpy as np
import pytest
from pytest import approx

from halofit_lab import HalofitWarning, InputError
from halofit_lab.plugins.camb import get_results

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

PLANCK = {"H0": 67.4, "ombh2": 0.0224, "omch2": 0.12, "As": 2.1e-9, "ns": 0.965, "mnu": 0}
MATTER = {"WantCls": False, "kmax": 5, "redshifts": [1, 0], "NonLinear": "NonLinear_pk"}
LENSING = {"lmax": 400, "lens_potential_accuracy": 1, "lens_k_eta_reference": 4000}
AGN = {"halofit_version": "mead2020_feedback", "HMCode_logT_AGN": 8.3}
SPK = {"non_linear_model": "SPkNonLinear", "SPk_fb_a": 0.4, "SPk_fb_pow": 0.3, "SPk_fb_pivot": 10**13.5}
# Each kind of feedback, and the same model of CAMB's without it.
FEEDBACK = [
    ({}, {}),
    (AGN, {"halofit_version": "mead2020"}),
    ({"halofit_version": "mead", "HMCode_A_baryon": 2.3, "HMCode_eta_baryon": 0.7}, {"halofit_version": "mead"}),
    (SPK | {"SPk_feedback": True}, SPK),
]


@pytest.fixture(scope="module")
def params(quick_camb):
    return lambda **settings: camb.set_params(**PLANCK | quick_camb | {"halofit_version": "takahashi"} | settings)


def both(params):
    return get_results(params, model="takahashi12"), camb.get_results(params)


def power(results):
    return results.get_nonlinear_matter_power_spectrum()[2]


def lensing(results):
    return results.get_lens_potential_cls(400)[2:, 0]


def close_to(expected, rel=0.01):
    return approx(expected, rel=rel, abs=0)


def power_with(results, **settings):
    """CAMB's own power with another of its models, from the same transfer functions."""
    chosen = camb.set_params(**{"halofit_version": "takahashi"} | settings)
    results.Params.NonLinearModel = chosen.NonLinearModel
    results.power_spectra_from_transfer(silent=True)
    return power(results)


def test_drawn_settings_give_what_camb_gives(params, seed):
    rng = np.random.default_rng(seed)
    (feedback, gravity), with_cls = FEEDBACK[seed % 4], seed % 3 == 0
    settings = MATTER | {
        "redshifts": sorted(rng.uniform(0, 2.5, rng.choice([1, 2, 7])), reverse=True),
        "omk": rng.choice([0, rng.uniform(-0.05, 0.05)]),
        "mnu": rng.choice([0, rng.uniform(0.06, 0.3)]),
        "As": rng.uniform(1.7e-9, 2.8e-9),
        "nrun": rng.choice([0, -0.01]),
        "dark_energy_model": "ppf",
        "w": rng.choice([-1, rng.uniform(-1.2, -0.8)]),
        "wa": rng.choice([0, rng.uniform(-0.6, 0.2)]),
    }
    if with_cls:
        settings |= LENSING | {"WantCls": True, "NonLinear": "NonLinear_both"}
    ours, theirs = get_results(params(**settings | feedback), model="takahashi12"), camb.get_results(params(**settings))
    if with_cls and not feedback:
        assert lensing(ours) == close_to(lensing(theirs))
    expected = power(theirs) * power_with(theirs, **feedback) / power_with(theirs, **gravity)
    assert power(ours) == close_to(expected)


def test_lensing_needs_no_redshifts():
    ours, theirs = both(camb.set_params(**PLANCK, halofit_version="takahashi", lmax=800, lens_potential_accuracy=1))
    assert lensing(ours) == close_to(lensing(theirs))
    # Lensing alone makes these B modes.
    assert ours.get_lensed_scalar_cls(800)[2:, 2] == close_to(theirs.get_lensed_scalar_cls(800)[2:, 2])
    assert not ours.Params.WantTransfer


def test_tensors_and_windows_of_sources(params):
    settings = params(**LENSING, r=0.1, max_l_tensor=100, max_eta_k_tensor=500)
    settings.SourceWindows = [
        camb.sources.GaussianSourceWindow(redshift=0.5, source_type="lensing", sigma=0.1),
        camb.sources.GaussianSourceWindow(redshift=0.5, source_type="counts", sigma=0.1, bias=1.2),
    ]
    ours, theirs = both(settings)
    for name in ("W1xW1", "W2xW2"):
        assert ours.get_source_cls_dict()[name][2:400] == close_to(theirs.get_source_cls_dict()[name][2:400])
    assert ours.get_total_cls(100)[2:, 2] == close_to(theirs.get_total_cls(100)[2:, 2])


def test_spectra_that_need_nothing_nonlinear_are_cambs_own(params):
    ours, theirs = both(params(lmax=300, lens_potential_accuracy=0, DoLensing=False))
    assert ours.get_unlensed_scalar_cls(300) == close_to(theirs.get_unlensed_scalar_cls(300), rel=1e-6)


def test_every_way_of_reading_the_power_at_one_redshift(params):
    settings = params(WantCls=False)
    settings.set_matter_power(redshifts=[0], nonlinear=True, silent=True)
    ours, theirs = both(settings)
    for read in (
        power,
        lambda results: results.get_matter_power_spectrum(have_power_spectra=True)[2],
        lambda results: results.get_matter_power_spectrum(minkh=0.01, maxkh=1.5)[2],
        lambda results: results.get_matter_power_interpolator(hubble_units=False, k_hunit=False).P(0, [0.1, 1]),
        lambda results: results.get_nonlinear_matter_power_spectrum("Weyl", "delta_nonu")[2],
        lambda results: results.get_linear_matter_power_spectrum()[2],
    ):
        assert read(ours) == close_to(read(theirs))


def test_a_tabulated_primordial_spectrum_and_early_dark_energy(params):
    settings = params(**MATTER, dark_energy_model="AxionEffectiveFluid", w_n=0.5, fde_zc=0.08, zc=3500)
    settings.set_initial_power_function(
        lambda k: 2e-9 * (k / 0.05) ** -0.04 * (1 + 0.1 * np.sin(np.log(k))), effective_ns_for_nonlinear=0.96
    )
    ours, theirs = both(settings)
    assert power(ours) == close_to(power(theirs))


def test_a_raised_limit_of_the_linear_range_is_kept(params):
    settings = params(**MATTER)
    settings.NonLinearModel.Min_kh_nonlinear = 0.5
    ours, theirs = both(settings)
    assert power(ours) == close_to(power(theirs))


def test_with_a_short_table_we_give_what_camb_gives_with_a_long_one(params):
    short, long = (params(**MATTER | {"redshifts": [3], "kmax": kmax}) for kmax in (2, 30))
    ours, theirs = get_results(short, model="takahashi12"), camb.get_results(long)
    found, expected = (results.get_matter_power_interpolator().P(3, [0.5, 1, 2]) for results in (ours, theirs))
    assert found == close_to(expected)


def test_the_results_follow_a_new_amplitude(params):
    ours = get_results(params(**LENSING, redshifts=[0], kmax=5, NonLinear="NonLinear_both"), model="takahashi12")
    theirs = camb.get_results(params(**LENSING, redshifts=[0], kmax=5, NonLinear="NonLinear_both", As=3e-9))
    duplicate = copy.copy(ours)
    ours.Params.InitPower.set_params(As=3e-9, ns=0.965)
    ours.power_spectra_from_transfer()
    duplicate.power_spectra_from_transfer(theirs.Params.InitPower)
    for results in (ours, duplicate):
        assert lensing(results) == close_to(lensing(theirs))
        assert power(results) == close_to(power(theirs))
        found = results.get_matter_power_spectrum(have_power_spectra=True)[2]
        assert found == close_to(theirs.get_matter_power_spectrum(have_power_spectra=True)[2])


def test_the_first_reading_follows_a_change_as_cambs_does(params):
    ours, theirs = both(params(**MATTER))
    for results in (ours, theirs):
        results.Params.InitPower.As = 3e-9
    assert power(ours) == close_to(power(theirs))
    assert ours.get_linear_matter_power_spectrum()[2] == close_to(theirs.get_linear_matter_power_spectrum()[2], 1e-6)


def test_the_results_keep_our_model_for_new_parameters(params):
    ours = get_results(params(**MATTER), model="smith03")
    other = MATTER | {"omch2": 0.14, "redshifts": [0.5]}
    expected = power(camb.get_results(params(**other, halofit_version="original")))
    assert ours.get_nonlinear_matter_power_spectrum(params=params(**other))[2] == close_to(expected)
    with pytest.raises(InputError, match="no terms"):
        ours.calc_power_spectra(params(**MATTER, w=-0.9))


def test_feedback_can_be_changed_in_the_results(params):
    results = get_results(params(**MATTER), model="refit2")
    before, model = results.get_matter_power_interpolator().P(0, [1, 3]), results.Params.NonLinearModel
    results.power_spectra_from_transfer()
    model.set_params(**AGN)
    results.power_spectra_from_transfer()
    # CAMB's own HMcode-2020 with this feedback, over that without.
    assert results.get_matter_power_interpolator().P(0, [1, 3]) / before == approx([0.85, 0.755], abs=0.005)
    assert power(get_results(results.Params, model="refit2")) == close_to(power(results), rel=1e-6)


def test_feedback_lowers_the_lensing_as_in_camb(params):
    settings = SPK | LENSING | {"lmax": 1000, "lens_k_eta_reference": 10000}
    ours, theirs = both(params(**settings | {"SPk_feedback": True}))
    found, expected = (results.get_lens_potential_cls(1000)[2:, 0] for results in (ours, theirs))
    ours.Params.NonLinearModel.SPk_feedback = False
    ours.power_spectra_from_transfer()
    assert found == close_to(expected)
    assert found[-1] < 0.999 * ours.get_lens_potential_cls(1000)[-1, 0]


def test_a_parameter_of_feedback_that_does_nothing_is_named(params):
    with pytest.warns(HalofitWarning, match="HMCode_logT_AGN has no effect.*mead2020_feedback"):
        get_results(params(**MATTER, HMCode_logT_AGN=8.3), model="takahashi12")


def test_the_parameters_are_left_alone(params):
    settings = params(**MATTER | AGN | {"NonLinear": "NonLinear_none"})
    before = str(settings)
    assert get_results(settings, model="smith03").Params.NonLinear == "NonLinear_both"
    assert str(settings) == before


@pytest.mark.parametrize(
    ("model", "mnu"), [("refit3", 0.06), ("refit2", 0.06), ("takahashi12", 0.06), ("refit1", 0), ("smith03", 0)]
)
def test_planck_draws_no_warning(params, model, mnu):
    with warnings.catch_warnings(action="error", category=HalofitWarning):
        # With NonLinear off, as by default, CAMB is also asked for the redshifts of lensing, up to 10.
        get_results(params(WantCls=False, redshifts=[0], mnu=mnu), model=model)
        get_results(params(**MATTER | {"kmax": 1.2, "mnu": mnu}), model=model)


def test_a_high_redshift_is_judged_when_it_is_all_that_was_asked_for(params):
    with pytest.warns(HalofitWarning, match="to 6, .*outside the range"):
        get_results(params(WantCls=False, redshifts=[6]), model="refit2")


def test_a_chain_is_warned_once(quick_camb):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for amplitude in (0.9e-9, 1e-9):
            get_results(PLANCK | quick_camb | MATTER | {"As": amplitude, "redshifts": [0]}, model="refit1")
    assert sum("sigma_8" in str(each.message) for each in caught if each.category is HalofitWarning) == 1


@pytest.mark.parametrize(
    ("settings", "cause"), [({"As": 1e3}, "sigma"), (SPK | {"SPk_feedback": True, "SPk_fb_a": 5}, "baryon fraction")]
)
def test_an_impossible_point_raises_cambs_own_error(params, settings, cause):
    with pytest.raises(camb.CAMBError, match=cause):
        get_results(params(**MATTER | settings), model="takahashi12")


def test_a_universe_that_the_model_cannot_describe_is_refused(params):
    with pytest.raises(InputError, match=r"Choose .*takahashi12"):
        get_results(params(**MATTER, mnu=0.06), model="smith03")
    settings = params(**MATTER)
    settings.DarkEnergy.set_w_a_table(np.linspace(0.01, 1, 20), np.linspace(-0.9, -0.8, 20))
    with pytest.raises(InputError, match="only as w0 and wa"):
        get_results(settings, model="takahashi12")


def test_error_shifts_of_either_sign_make_a_band(params):
    low, middle, high = (power(get_results(params(**MATTER), model="refit3", error_shift=n))[:, -1] for n in (-1, 0, 1))
    assert np.all(high > 1.005 * middle) and low * high == close_to(middle**2, 1e-4)
