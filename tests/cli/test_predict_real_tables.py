"""Tables written by other programs. The expected values come from direct quadrature, and agree with hmf to 0.1%."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.nonlinear_scale import nonlinear_scale


@pytest.fixture
def camb(real_files):
    return np.loadtxt(real_files / "input_spectrum.dat", unpack=True)


@pytest.mark.parametrize(
    ("name", "omega_m", "rows", "sigma_8", "scale", "power"),
    [
        ("explanatory00_pk.dat", 0.3099, 556, 0.825, (0.3550, -1.732, 0.344), (5533, 388.2, 34.53)),
        ("input_spectrum.dat", 0.31, 691, 0.830, (0.3513, -1.726, 0.348), (5582, 395.8, 35.19)),
        ("0.0eV_Pm_rescaled_z0.0000.txt", 0.319, 482, 0.851, (0.3379, -1.710, 0.353), (5868, 426.0, 37.01)),
    ],
)
def test_linear_tables(predict, real_files, name, omega_m, rows, sigma_8, scale, power):
    outcome = predict(real_files / name, "--omega-m", omega_m, "--k", 0.1, 1, 5)
    assert outcome.table["p_nonlinear"] == approx(power, rel=1e-3)
    assert outcome.scale == approx(scale, abs=6e-4)
    assert float(outcome.settings["sigma_8"]) == approx(sigma_8, abs=6e-4)
    assert f"read {rows} rows" in outcome.err and "warning" not in outcome.err


@pytest.mark.parametrize(
    ("name", "options", "sigma_8"),
    [("cambv2_matterpow_99.dat", [], 0.01097), ("powerspectrum-wmap9.txt", ["--log", "10"], 0.00676)],
)
def test_no_nonlinear_scale(predict, real_files, name, options, sigma_8):
    outcome = predict(real_files / name, *options)
    assert np.array_equal(outcome.table["p_nonlinear"], outcome.table["p_linear"])
    assert outcome.settings["result"].startswith("linear") and "k_sigma" not in outcome.settings
    assert float(outcome.settings["sigma_8"]) == approx(sigma_8, rel=1e-3)
    assert "no nonlinear scale" in outcome.err


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("powerspectrum-wmap9.txt", "logarithmic"),
        ("cambv2_transfer_99.dat", "transfer functions"),
        ("powtable_DMONLY_2fluid_nu0_WMAP9_L400N1024.dat", "Choose one of them with --z"),
        ("power_matter_0000.txt", "line 25: P is -992"),
        ("dataset_1d.json", "JSON"),
        ("snapshot_004.hdf5", "binary"),
    ],
)
def test_other_kinds_of_file_are_refused(predict, real_files, name, message):
    assert message in predict(real_files / name).refusal


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wo_baryonspk_nl.dat", [], "looks nonlinear"),
        ("Pk_0.0eV_512_reps_z=0.txt", [], "looks nonlinear"),
        ("powerspectrum-wmap9.txt", ["--log", "10", "--delta2"], "slope of -5.8"),
        ("cambv2_transfer_99.dat", ["--columns", "1", "2"], "like a transfer function"),
    ],
)
def test_suspicious_tables_draw_a_warning(predict, real_files, name, options, message):
    outcome = predict(real_files / name, *options)
    assert outcome.status == 0 and message in outcome.err


@pytest.mark.parametrize("k_max", [0.3, 0.5])
def test_a_short_table_is_told_the_range_it_needs(predict, saved, camb, k_max):
    message = predict(saved(*camb[:, camb[0] < k_max])).refusal
    assert float(re.search(r"too short.*k_max = ([\d.]+)", message)[1]) == approx(6 * 0.3513, rel=0.1)


def test_a_table_cut_at_2_or_thinned_is_converged(predict, saved, camb):
    whole = predict(saved(*camb)).scale
    assert predict(saved(*camb[:, camb[0] < 2])).scale == approx(whole, rel=1e-4)
    assert predict(saved(*camb[:, ::2])).scale == approx(whole, rel=1e-3)


def test_k_sigma_has_no_jumps(camb):
    k_sigma = [nonlinear_scale(Tabulated(camb[0], factor * camb[1])).k_sigma for factor in np.geomspace(1, 0.05, 200)]
    assert abs(np.diff(np.log(k_sigma), 3)).max() < 2e-5


def test_beyond_the_class_table(predict, real_files):
    table = predict(real_files / "explanatory00_pk.dat", "--k", "1.042057218184e-05", "5.304915566911", 50).table
    assert table["extrapolated"].tolist() == [0, 0, 1]


def test_at_high_redshift_the_class_table_is_too_short_and_alpha_keeps_its_sign(predict, saved, real_files):
    k, p = np.loadtxt(real_files / "explanatory00_pk.dat", unpack=True) * np.array([[1], [0.1]])
    assert "too short" in predict(saved(k, p)).refusal

    tail = k[-1] * np.geomspace(1.1, 30, 30)
    slope = np.log(p[-1] / p[-2]) / np.log(k[-1] / k[-2])
    longer = saved(np.append(k, tail), np.append(p, p[-1] * (tail / k[-1]) ** slope))
    absolute = longer.with_name("absolute.json")
    write_coefficients(absolute, replace(SMITH03, absolute_alpha=True))
    signed, unsigned = predict(longer, "--k", 1), predict(longer, "--k", 1, "--model", absolute)
    assert signed.scale[2] == approx(0.14, abs=0.005)
    assert unsigned.table["p_nonlinear"] / signed.table["p_nonlinear"] == approx(0.88, abs=0.01)
