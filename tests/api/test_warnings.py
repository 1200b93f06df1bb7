"""Input for which halofit returns a number that should not be trusted, through the function and the command."""

import json
import warnings

import numpy as np
import pytest

from halofit_lab import HalofitWarning, InputError, halofit
from halofit_lab.analysis.paper.fit.optimise import fit_and_score
from halofit_lab.analysis.paper.fit.selection import stacked
from halofit_lab.cli.main import main
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW, PowerLaw, Tabulated
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.models.coefficients import SMITH03
from support import oracle
from support.made_up_points import EDS, FLAT, drawn

PLANCK = oracle.load("camb_planck_z0")
K, P = PLANCK["k"], PLANCK["p_linear"]
SIGMA_8 = 0.82577  # Of that table, as CAMB reports it.


def at(z, omega_m=0.315):
    cosmology = Cosmology(omega_m, 1 - omega_m)
    return P * (cosmology.growth(1 / (1 + z)) / cosmology.growth(1)) ** 2


def from_function(k, p, model="refit1", omega_m=0.315, z=0):
    with warnings.catch_warnings(record=True, action="always") as caught:
        halofit(k, p, model=model, omega_m=omega_m, z=z)
    assert all(warning.category is HalofitWarning for warning in caught)
    return "\n".join(str(warning.message) for warning in caught)


@pytest.fixture(params=["function", "command"])
def warned(request, tmp_path, capsys):
    """Every warning as one text. The command alone says that a table goes beyond refit1's k, which is left out."""

    def from_command(k, p, model="refit1", omega_m=0.315, z=0):
        np.savetxt(tmp_path / "linear.txt", np.transpose([k, p]))
        options = ["--model", model, "--omega-m", omega_m, "--z", z]
        assert main(["predict", *map(str, [tmp_path / "linear.txt", *options])]) == 0
        lines = capsys.readouterr().err.splitlines()
        return "\n".join(line for line in lines if line.startswith("warning") and "where refit1 is" not in line)

    return from_function if request.param == "function" else from_command


@pytest.mark.parametrize("seed", range(5))
def test_a_batch_warns_unless_its_redshifts_are_those_of_its_rows(seed):
    z = np.random.default_rng(seed).permutation([0, 0.5, 1, 1.5])
    rows = [at(one) for one in z]
    assert from_function(K, rows, z=z) == ""
    for wrong in (z[::-1], np.roll(z, 1)):
        assert "Check that z is in the order of the rows" in from_function(K, rows, z=wrong)


def test_a_batch_warns_if_one_spectrum_stands_for_several_redshifts():
    assert "no lower at z = 1 than at z = 0" in from_function(K, [P, P], "takahashi12", z=[0, 1])


def test_a_batch_may_vary_the_amplitude_at_each_redshift():
    assert from_function(K, [at(0), 1.1 * at(0), at(0.05), 1.1 * at(0.05)], z=[0, 0, 0.05, 0.05]) == ""


def quantity(values, unit, attribute="unit"):
    """Like astropy's Quantity and unyt's array: a subclass of ndarray whose unit np.asarray drops."""
    return np.asarray(values).view(type("Quantity", (np.ndarray,), {attribute: unit}))


@pytest.mark.parametrize(
    ("k", "p", "z", "expected"),
    [
        (quantity(K, "1 / Mpc"), P, 0, "k has the unit 1 / Mpc, but its numbers are read as h/Mpc"),
        (quantity(K, "littleh / kpc"), P, 0, "k has the unit littleh / kpc"),
        (K, quantity(P, "Mpc**3", "units"), 0, "p_linear has the unit Mpc**3"),
        (K, [quantity(at(0), "Mpc3"), quantity(at(1), "Mpc3")], [0, 1], "p_linear has the unit Mpc3"),
    ],
)
def test_a_unit_that_would_be_dropped_is_named(k, p, z, expected):
    assert expected in from_function(k, p, z=z)


@pytest.mark.parametrize("units", [("littleh / Mpc", "Mpc3 / littleh3"), ("h/Mpc", "Mpc**3/h**3"), ("", None)])
def test_quantities_in_our_units_are_silent(units):
    assert from_function(quantity(K, units[0]), quantity(P, units[1])) == ""


def test_an_error_that_a_unit_may_have_caused_names_the_unit():
    with pytest.raises(InputError, match=r"too short.*unit 1 / Mpc"):
        from_function(quantity(0.67 * K[K < 0.6], "1 / Mpc"), P[K < 0.6] / 0.67**3)


@pytest.mark.parametrize("k", [np.geomspace(1e-4, 50, 50), np.linspace(0.001, 20, 400)], ids=["log", "linear"])
def test_a_table_that_is_too_coarse_for_baryon_oscillations(warned, k):
    assert "Give 15 or more rows per decade" in warned(k, Tabulated(K, P).power(k))


@pytest.mark.parametrize("first", np.geomspace(1e-4, 1.16e-4, 4))
def test_the_rows_that_the_warning_asks_for_are_enough(first):
    k = first * 10 ** (np.arange(86) / 15)
    p, exact = Tabulated(K, P).power(k), Tabulated(K, halofit(K, P, model="refit1", omega_m=0.315)).power(k)
    assert from_function(k, p) == ""
    np.testing.assert_allclose(halofit(k, p, model="refit1", omega_m=0.315)[k < 10], exact[k < 10], rtol=0.005)


def test_a_power_law_needs_few_rows(warned):
    k = np.geomspace(1e-4, 100, 5)
    assert warned(k, PowerLaw(-1).power(k), "smith03") == ""


@pytest.mark.parametrize("model", ["smith03", "takahashi12", "refit1", "refit2", "refit3"])
@pytest.mark.parametrize("z", [0, 3.5, 3.95, 5])
def test_a_warm_dark_matter_cut_off(warned, model, z):
    warm = at(z) * (1 + (0.048 * K) ** 2.24) ** -8.93
    assert "cut off" in warned(K, warm, model, z=z)


def test_a_cut_off_is_found_in_a_short_table_and_above_a_floor():
    warm = P * (1 + (0.048 * K) ** 2.24) ** -8.93
    assert "cut off" in from_function(K[K < 6], warm[K < 6])
    assert "cut off" in from_function(K, warm + 1e-3 * P)


@pytest.mark.parametrize("z", [0, 3.5])
def test_cold_dark_matter_has_no_cut_off(z):
    assert "cut off" not in from_function(K, at(z), "takahashi12", z=z)


@pytest.mark.parametrize(
    ("label", "edge", "beyond"),
    [
        ("Omega_m today", {"omega_m": 0.25}, {"omega_m": 0.249}),
        ("Omega_m today", {"omega_m": 0.25}, {"omega_m": 0.231}),
        ("Omega_m today", {"omega_m": 0.38}, {"omega_m": 0.381}),
        ("sigma_8 today", {"sigma_8": 0.72}, {"sigma_8": 0.718}),
        ("sigma_8 today", {"sigma_8": 0.9, "z": 1}, {"sigma_8": 0.902, "z": 1}),
        ("z", {"z": 2}, {"z": 2.001}),
    ],
)
def test_warnings_start_at_the_documented_edge(warned, label, edge, beyond):
    def text(omega_m=0.315, sigma_8=SIGMA_8, z=0):
        return warned(K, at(z, omega_m) * (sigma_8 / SIGMA_8) ** 2, omega_m=omega_m, z=z)

    assert f"{label} is outside" not in text(**edge)
    assert f"{label} is outside" in text(**beyond)


@pytest.mark.parametrize(("n", "warns"), [(-2.602, True), (-2.6, False), (0, False), (0.002, True)])
def test_the_published_range_of_slopes_has_sharp_edges(n, warns):
    k = np.geomspace(1e-8, 1e3, 200)
    assert ("n_eff is outside" in from_function(k, PowerLaw(n).power(k), "smith03")) == warns


def fitted(folder, linear, cosmology):
    """The coefficients.json of a fit to one spectrum that ends at k = 3."""
    points = drawn(SMITH03, linear, cosmology, np.geomspace(0.1, 3, 8))
    write_coefficients(folder / "coefficients.json", *fit_and_score(stacked([points], runs="{}")))
    return str(folder / "coefficients.json")


def test_a_users_fit_warns_beyond_its_largest_k(warned, tmp_path):
    linear = EBW(0.21, 0.9)
    model, within, beyond = fitted(tmp_path, linear, FLAT), np.geomspace(1e-3, 3, 200), np.geomspace(1e-3, 3.1, 200)
    assert warned(within, linear.power(within), model, 0.3) == ""
    assert "above k = 3 h/Mpc" in warned(beyond, linear.power(beyond), model, 0.3)


def test_a_fit_to_power_laws_states_its_reach_in_k_sigma(tmp_path):
    model = fitted(tmp_path, PowerLaw(-1, 8), EDS)  # Delta^2 = 8 k^2 has k_sigma = 1/2.
    assert "k" not in json.loads((tmp_path / "coefficients.json").read_text())["calibrated"]
    k = np.geomspace(1e-3, 10, 50)
    assert from_function(k, PowerLaw(-1, 0.5).power(k), model, 1) == ""  # k_sigma = 2.
    assert "above k = 6 k_sigma" in from_function(k, PowerLaw(-1, 2).power(k), model, 1)


def test_refit2_says_when_a_table_ends_before_the_scales_that_it_reads():
    linear = P * (1.15 / SIGMA_8) ** 2
    short = K < 1.5  # That is over 6 k_sigma.
    assert "needs the linear power up to k = 6 h/Mpc" in from_function(K[short], linear[short], "refit2")
    with warnings.catch_warnings(action="ignore"):
        whole, cut = (halofit(K[kept], linear[kept], model="refit2", omega_m=0.315) for kept in (K > 0, short))
    np.testing.assert_allclose(cut, whole[short], rtol=0.01)


def test_far_outside_refit2_says_how_wrong_it_may_be():
    assert "up to 5.5 times too high" in from_function(K, P * (1.8 / SIGMA_8) ** 2, "refit2", omega_m=0.54)


@pytest.mark.parametrize("name", ["k", "p_linear"])
def test_the_numbers_under_a_mask_are_never_used(name):
    given = {"k": K, "p_linear": P}
    with pytest.raises(InputError, match=f"{name} has masked values"):
        halofit(**given | {name: np.ma.masked_where(K > 5, given[name])}, model="refit2", omega_m=0.315)
