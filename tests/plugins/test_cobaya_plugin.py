"""Cobaya's own recipes, with the tolerance of the tests of CAMB."""

import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import camb
import numpy as np
import pytest
from cobaya.log import LoggedError
from cobaya.model import get_model
from cobaya.theory import Theory
from pytest import approx

from halofit_lab.plugins import cobaya as plugin
from support.checkouts import REPOSITORY

PLUGIN = "halofit_lab.plugins.cobaya.Halofit"
PLANCK = {"H0": 67.4, "ombh2": 0.0224, "omch2": 0.12, "ns": 0.965, "mnu": 0}
SAMPLED = {"prior": {"min": 0, "max": 1e4}}
GRID = {"Pk_grid": {"z": [0], "k_max": 3}}
TAKAHASHI = {"halofit_version": "takahashi"}
SPK = {"non_linear_model": "SPkNonLinear", "SPk_feedback": True, "SPk_fb_pow": 0.3, "SPk_fb_pivot": 10**13.5}
# Ways to give the amplitude: the parameters, and the range of the sampled one.
AMPLITUDES = [
    ({"As": SAMPLED}, (1.7e-9, 2.8e-9)),
    ({"sigma8": SAMPLED}, (0.7, 0.9)),
    ({"logA": SAMPLED | {"drop": True}, "As": "lambda logA: 1e-10 * np.exp(logA)", "sigma8": None}, (2.9, 3.3)),
    ({"sigma8": SAMPLED | {"drop": True}, "As": "lambda sigma8: 2.5e-9 * (sigma8 / 0.8) ** 2"}, (0.7, 0.9)),
]


@pytest.fixture(scope="module")
def chain(quick_camb):
    """A Cobaya model with one of our models, or with CAMB's own if that is False."""

    def build(model="takahashi12", requires=GRID, params=AMPLITUDES[0][0], extra_args=TAKAHASHI, **theories):
        host = {"extra_args": quick_camb | extra_args, "use_non_linear_ratio": model is not False}
        theory = ({} if model is False else {PLUGIN: {"model": model}}) | {"camb": host} | theories
        likelihood = {"flat": {"external": lambda _self: 0.0, "requires": requires}}
        return get_model({"params": PLANCK | params, "theory": theory, "likelihood": likelihood})

    return build


def at(model, *point):
    assert np.isfinite(model.logpost(point))
    return model.provider


def close_to(expected, rel=0.01):
    return approx(expected, rel=rel, abs=0)


def test_drawn_settings_give_what_cobaya_gives(chain, seed):
    rng = np.random.default_rng(seed)
    (amplitude, limits), with_cls = AMPLITUDES[seed % 4], seed % 3 == 1
    params = amplitude | {"omk": rng.choice([0, rng.uniform(-0.05, 0.05)]), "w": rng.choice([-1, -0.85])}
    params |= {"mnu": rng.choice([0, rng.uniform(0.06, 0.3)])}
    pair = [("delta_tot", "delta_tot"), ("delta_nonu", "delta_nonu"), ("Weyl", "delta_tot")][rng.integers(3)]
    z = rng.uniform(0, 2.5, rng.choice([1, 2, 7]))
    requires = {"Pk_grid": {"z": z, "k_max": 5, "vars_pairs": [pair], "nonlinear": [True, False]}}
    extra_args = TAKAHASHI | (SPK | {"SPk_fb_a": rng.uniform(0.35, 0.45)} if rng.random() < 0.5 else {})
    if with_cls:
        requires |= {"Cl": {"tt": 300, "pp": 300}}
        extra_args |= {"lens_k_eta_reference": 4000}
    value = rng.uniform(*limits)
    ours, theirs = (at(chain(model, requires, params, extra_args), value) for model in ("takahashi12", False))
    for nonlinear in (True, False):
        assert ours.get_Pk_grid(pair, nonlinear)[2] == close_to(theirs.get_Pk_grid(pair, nonlinear)[2])
    if with_cls:
        assert ours.get_Cl()["pp"][2:300] == close_to(theirs.get_Cl()["pp"][2:300])


@pytest.mark.parametrize("extra_args", [{}, {"lens_potential_accuracy": 1, "lens_k_eta_reference": 4000}])
def test_a_likelihood_of_the_cmb_alone(chain, extra_args):
    models = (chain(model, {"Cl": {"tt": 500}}, extra_args=TAKAHASHI | extra_args) for model in ("takahashi12", False))
    ours, theirs = (at(model, 2.1e-9).get_Cl() for model in models)
    assert ours["tt"][2:500] == close_to(theirs["tt"][2:500])
    assert ours["bb"][2:100] == close_to(theirs["bb"][2:100])  # Lensing alone makes these.


def test_a_likelihood_of_cosmic_shear(chain):
    sources = {"shear": {"function": "gaussian", "source_type": "lensing", "redshift": 0.5, "sigma": 0.1}}
    requires = {"source_Cl": {"sources": sources, "lmax": 300, "non_linear": True}}
    extra_args = TAKAHASHI | {"lens_potential_accuracy": 1, "lens_k_eta_reference": 4000}
    models = (chain(model, requires, extra_args=extra_args) for model in ("takahashi12", False))
    ours, theirs = (at(model, 2.1e-9).get_source_Cl()["shear", "shear"] for model in models)
    assert ours[2:300] == close_to(theirs[2:300])


def test_likelihoods_that_need_nothing_nonlinear(chain):
    assert at(chain(requires={"Hubble": {"z": [0]}}), 2.1e-9).get_Hubble(0) == approx([67.4])
    unlensed = chain(requires={"Cl": {"tt": 200}}, extra_args={"DoLensing": False, "lens_potential_accuracy": 1})
    assert at(unlensed, 2.1e-9).get_Cl(ell_factor=True)["tt"][200] == approx(5600, rel=0.2)  # The first peak, in μK².


def test_a_likelihood_may_read_cambs_results_itself(chain):
    requires = {"CAMBdata": None, "sigma8_z": {"z": [0]}}
    ours = at(chain(requires=requires), 2.1e-9).get_CAMBdata()
    theirs = at(chain(False, requires), 2.1e-9).get_CAMBdata()
    theirs.Params.NonLinearModel.set_params(**TAKAHASHI)  # Cobaya passes it on only if a nonlinear result is required.
    assert ours.get_nonlinear_matter_power_spectrum()[2] == close_to(theirs.get_nonlinear_matter_power_spectrum()[2])


def test_a_primordial_spectrum_from_another_theory(chain):
    class Inflation(Theory):
        params = dict.fromkeys(("As", "ns"))

        def get_primordial_scalar_pk(self):
            k = np.geomspace(1e-6, 100, 200)
            power = self.provider.get_param("As") * (k / 0.05) ** -0.04 * (1 + 0.1 * np.sin(np.log(k)))
            return {"kmin": k[0], "kmax": k[-1], "Pk": power}

    grids = []
    for model, ratio in (("takahashi12", True), (False, False)):
        host = {"external_primordial_pk": True, "use_non_linear_ratio": ratio, "extra_args": dict(TAKAHASHI)}
        built = chain(model, camb=host, inflation={"external": Inflation})
        at(built, 2e-9)
        grids.append(at(built, 3e-9).get_Pk_grid()[2])
    assert grids[0] == close_to(grids[1])


def test_sampled_feedback_multiplies_our_power_as_it_does_cambs(chain):
    params = {"As": 2.1e-9, "HMCode_logT_AGN": SAMPLED}
    ours, theirs = (
        chain(model, {"Hubble": {"z": [0]}}, params, {"halofit_version": "mead2020_feedback"})
        for model in ("takahashi12", False)
    )
    for model in (ours, theirs):
        model.add_requirements(deepcopy(GRID))  # This sets every theory up again.
    plain, gravity = (
        at(chain(False, extra_args={"halofit_version": version}), 2.1e-9).get_Pk_grid()[2]
        for version in ("takahashi", "mead2020")
    )
    for heating in (7.6, 8.3):
        expected = plain * at(theirs, heating).get_Pk_grid()[2] / gravity
        assert at(ours, heating).get_Pk_grid()[2] == close_to(expected)


def test_an_impossible_point_is_rejected_and_the_next_one_works(chain, caplog):
    model = chain()
    assert model.logpost([1e3]) == model.logpost([2e3]) == -np.inf
    assert caplog.text.count("get zero likelihood") == 1
    assert np.isfinite(model.logpost([2e-9]))


def test_a_setting_that_would_spoil_every_point_ends_the_chain(chain):
    with pytest.raises(LoggedError, match="use_non_linear_ratio"):
        chain(camb=None)
    with pytest.raises(LoggedError, match="no model was given"):
        chain(None)
    with pytest.raises(LoggedError, match="no terms"):
        chain("smith03", params={"As": SAMPLED, "w": -0.9}).logpost([2e-9])
    with pytest.raises(LoggedError, match="SPk_SO must be"):
        chain(extra_args=SPK | {"SPk_SO": 300}).logpost([2e-9])


def test_a_fault_of_ours_ends_the_chain(chain, monkeypatch):
    monkeypatch.setattr(plugin, "nonlinear_ratio", lambda *_: 1 / 0)
    with pytest.raises(LoggedError, match="ZeroDivisionError"):
        chain().logpost([2e-9])


def test_the_example_runs_with_the_users_own_camb_and_no_warning(tmp_path):
    package = tmp_path / "my camb" / "camb"
    package.mkdir(parents=True)
    for path in Path(camb.__file__).parent.iterdir():
        (package / path.name).symlink_to(path)
    fortran_runtime = Path(camb.__file__).parents[1] / "camb.libs"
    (package.parent / "camb.libs").symlink_to(fortran_runtime)
    (package / "__init__.py").unlink()
    (package / "__init__.py").write_text(Path(camb.__file__).read_text() + "\nprint('This is my own CAMB')\n")
    example = (REPOSITORY / "examples" / "cobaya.yaml").read_text(encoding="utf-8")
    (tmp_path / "own.yaml").write_text(example.replace("  camb:\n", "  camb:\n    path: my camb\n"), encoding="utf-8")
    # Our theory is imported before Cobaya loads CAMB, as when it is listed first.
    program = "import halofit_lab.plugins.cobaya, cobaya; cobaya.run('own.yaml')"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "This is my own CAMB" in done.stdout
    assert len(np.loadtxt(tmp_path / "chains" / "halofit.1.txt")) == 30
    assert "halofit] *WARNING*" not in done.stdout


def test_the_error_shift_may_be_sampled_or_fixed(chain):
    def smallest_scale(provider):
        return provider.get_Pk_grid()[2][0, -1]

    sampled = chain("refit3", params={"As": 2.1e-9, "error_shift": {"prior": {"dist": "norm", "loc": 0, "scale": 1}}})
    low, middle, high = (smallest_scale(at(sampled, n)) for n in (-1, 0, 1))
    assert high > 1.005 * middle and low * high == close_to(middle**2, 1e-4)
    fixed = chain(**{PLUGIN: {"model": "refit3", "error_shift": 1}})
    assert smallest_scale(at(fixed, 2.1e-9)) == close_to(high, 1e-4)
