"""The spectra that other programs write, and what the user is told of how they were read."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.paper.sources.power import table_power
from halofit_lab.analysis.paper.sources.rows import check_source
from halofit_lab.errors import InputError
from halofit_lab.io.tables.measured_table import read_measured_table
from support.spectrum_writers import random_file
from support.through_steps import EXAMPLES

pytestmark = pytest.mark.filterwarnings("error")

_EXAMPLE = np.loadtxt(EXAMPLES / "measured" / "power.txt")
_, K, P, MODES = _EXAMPLE[_EXAMPLE[:, 0] == 0].T
ENTRY = {"linear": {"gamma": 0.2, "sigma_8": 0.8}, "omega_m": 0.3, "k_max": 1.5}
NOISY = {"shot_noise": "included", "box": 128.0, "particles": 64**3, "z": [0.0]}


@pytest.fixture
def measured(data):
    return data / "spectra" / "measured"


def power_of(path, **settings):
    return table_power(ENTRY | {"measured": str(path)} | settings)


def warnings_of(power):
    return "\n".join(note for note in power.notes if note.startswith("warning"))


def edited(path, folder, *replacements):
    text = path.read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (folder / path.name).write_text(text)
    return folder / path.name


def test_an_h_that_is_not_used_is_pointed_out(measured):
    path = measured / "power_per_mpc.txt"
    assert re.search("`h` is not used.*`k_unit: 1/Mpc`", warnings_of(power_of(path, **NOISY, h=0.7)))
    converted = power_of(path, **NOISY, h=0.7, k_unit="1/Mpc")
    assert converted.rows["p_raw"].to_numpy() == approx(P) and not warnings_of(converted)


def test_our_own_output_in_file_units_needs_its_unit(measured):
    with pytest.raises(InputError, match=r"snapshot's own units.*`k_unit`"):
        power_of(measured / "file_units.csv")
    assert power_of(measured / "file_units.csv", k_unit="h/Mpc").rows["p_raw"][0] == 11823.60008


def test_the_first_releases_measurement_needs_only_its_range(data):
    path = data / "release_1" / "spectra" / "measured.csv"
    power, stored = power_of(path), pd.read_csv(path, comment="#")
    shared = ["k", "modes", "p_raw", "shot_noise", "reliable"]
    np.testing.assert_allclose(power.rows[shared], stored[shared], rtol=1e-12)
    assert set(power.rows["z"]) == {0} and not warnings_of(power)


def test_swifts_unit_of_length_is_converted(measured):
    in_kpc, in_mpc = (power_of(measured / f"swift_{unit}.txt", h=0.7) for unit in ("kpc", "mpc"))
    pd.testing.assert_frame_equal(in_kpc.rows, in_mpc.rows)
    assert in_kpc.rows.loc[0, ["k", "p_raw"]].tolist() == approx([0.05 / 0.7, (34390.3847 + 1) * 0.7**3])
    assert not warnings_of(in_kpc)


def test_swifts_other_spectra(measured, tmp_path):
    with pytest.raises(InputError, match="pressure, not of matter"):
        power_of(measured / "swift_pressure.txt", h=0.7)
    gas = edited(measured / "swift_mpc.txt", tmp_path, ("Matter power spectrum", "gas power spectrum"))
    assert "is of 'gas'" in warnings_of(power_of(gas, h=0.7))
    gas.write_text("# Folding 0, all lengths/volumes are comoving.\n# Shotnoise [Mpc^3]\n1\n")
    with pytest.raises(InputError, match="Give the combined file"):
        power_of(gas, h=0.7)


def test_a_shot_noise_of_zero_means_not_recorded(measured):
    path, settings = measured / "nbodykit_zero_noise.json", {"shot_noise": "included", "z": [0.0], "box": 200.0}
    last = power_of(path, **settings, particles=262144).rows.iloc[-1]
    assert last["p_raw"] - last["shot_noise"] == approx(100)
    assert "shot noise is 0" in warnings_of(power_of(path, **settings))


def test_particles_that_contradict_the_files_shot_noise_are_pointed_out(measured):
    assert "`particles` is not used" in warnings_of(power_of(measured / "pypower.txt", z=[0.0], box=128, particles=999))


def test_pypowers_monopole(measured, tmp_path):
    power = power_of(measured / "pypower.txt", z=[0.0])
    np.testing.assert_allclose(power.rows[["k", "p_raw", "modes"]].T, [K, P, MODES])
    assert "shot noise subtracted (assumed" in power.notes[0]
    assert power_of(measured / "pypower.txt", z=[0.0], shot_noise="included").rows["p_raw"][0] == 7183.876
    changes = [("autocorr = True", "autocorr = False"), ("18 6.264249000000e-02 6.264249000000e-02", "0 0.06 nan")]
    changes += [("7.183876000000e+03+0.000000000000e+00j", "nan+nanj")]
    cross = power_of(edited(measured / "pypower.txt", tmp_path, *changes), z=[0.0])
    assert "cross-spectrum" in warnings_of(cross) and cross.skipped == {"no wavenumber": 1}


def test_gadget4s_folds_are_merged_into_the_shells_that_measure_gives(measured):
    power = power_of(measured / "gadget4_powerspec.txt", omega_m=1.0)
    rows = power.rows
    # GADGET's own bins straddle the shells' edges a little, and its CIC estimate is not interlaced.
    assert rows["p_raw"][[9, 29]].tolist() == approx([123.4, 43.4], rel=0.005)
    assert rows["k"][[9, 29]].round(2).tolist() == [0.63, 1.89]
    assert rows["modes"][:3].tolist() == [18, 62, 98]
    assert rows["shot_noise"].to_numpy() == approx(100**3 / 64**3, rel=1e-4)
    assert set(rows["z"]) == {0} and rows["k"].max() == approx(64 * 256 * 2 * np.pi / 100, rel=0.01)
    assert not warnings_of(power)


def gadget4_in_other_units(source, target, length, a=1.0):
    lines = [np.array(line.split(), float) for line in source.read_text().splitlines()]
    for start in (0, 1223, 2443):
        lines[start], lines[start + 2] = lines[start] * a, lines[start + 2] * length
    scaled = (row / [length, 1, 1, 1, 1] if len(row) == 5 else row for row in lines)
    target.write_text("".join(" ".join(f"{value:g}" for value in row) + "\n" for row in scaled))
    return target


@pytest.mark.parametrize("settings", [{}, {"box": 100.0}])
def test_gadget4_in_kiloparsecs_is_told_by_its_mass_or_the_box(measured, tmp_path, settings):
    original = measured / "gadget4_powerspec.txt"
    power = power_of(gadget4_in_other_units(original, tmp_path / "kpc.txt", 1000, a=0.5), omega_m=1.0, **settings)
    expected = power_of(original, omega_m=1.0).rows.assign(z=1.0)
    pd.testing.assert_frame_equal(power.rows, expected, rtol=1e-4)
    assert not warnings_of(power)


def test_gadget4_that_contradicts_its_entry_is_pointed_out(measured):
    warnings = warnings_of(power_of(measured / "gadget4_powerspec.txt", omega_m=0.49, box=70.0))
    assert "box in Mpc/h is 100, but `box` is 70" in warnings and "Omega_m = 0.9998, but `omega_m` is 0.49" in warnings


@pytest.mark.parametrize("columns", [{}, {"k": 1, "delta2": 2, "modes": 4, "shot_noise": 5}, {"k": 1, "power": 3}])
def test_the_rows_of_one_gadget4_block(measured, tmp_path, columns):
    lines = (measured / "gadget4_powerspec.txt").read_text().splitlines(keepends=True)
    (tmp_path / "block.txt").write_text("".join(lines[5:1223]))
    rows = power_of(tmp_path / "block.txt", z=[0.0], columns=columns).rows
    assert rows.loc[0, ["p_raw", "shot_noise"]].tolist() == approx([0.0020984 * 100**3, 100**3 / 64**3], rel=1e-4)


def test_a_cut_or_joined_gadget4_file_is_refused(measured, tmp_path):
    original = measured / "gadget4_powerspec.txt"
    lines = original.read_text().splitlines(keepends=True)
    (tmp_path / "cut.txt").write_text("".join(lines[:2000]))
    with pytest.raises(InputError, match=r"line 2000: .*cut off"):
        read_measured_table(tmp_path / "cut.txt")
    (tmp_path / "joined.txt").write_text("".join([*lines[:1223], "0.5\n", *lines[1:1223]]))
    with pytest.raises(InputError, match="joins several"):
        read_measured_table(tmp_path / "joined.txt")


def test_shot_noise_that_is_a_delta2(tmp_path):
    factor = K**3 / (2 * np.pi**2)
    np.savetxt(tmp_path / "p.txt", np.column_stack([K, factor * P, factor * 8]), header="k Delta^2 shot_noise")
    assert read_measured_table(tmp_path / "p.txt", z=[0]).rows["shot_noise"].to_numpy() == approx(8)


def test_pylians_counts_k_and_minus_k_as_one_mode(tmp_path):
    # Whole vectors with 1 <= |m| < 2, 2 <= |m| < 3, and so on: 26, 66, 158, 234.
    np.savetxt(tmp_path / "p.txt", np.column_stack([K[:4], P[:4], [13, 33, 79, 117]]), header="k Pk0 Nmodes")
    table = read_measured_table(tmp_path / "p.txt", z=[0])
    assert table.rows["modes"].tolist() == [26, 66, 158, 234] and "Pylians" in table.reading


def test_a_redshift_of_the_start_does_not_contradict_the_entry(tmp_path):
    np.savetxt(tmp_path / "p.txt", np.column_stack([K, P]), header="started at z = 99")
    assert not warnings_of(power_of(tmp_path / "p.txt", **NOISY))


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_random_mixtures_of_units_layouts_and_wordings(tmp_path, seed):
    path, is_clear = random_file(tmp_path, np.random.default_rng(seed), K, P)
    try:
        table = read_measured_table(path, h=0.7)
    except InputError as error:
        assert not is_clear and "redshift" in str(error)
        return
    if is_clear:
        np.testing.assert_allclose(table.rows[["k", "power", "z"]].T, [K, P, 0 * K], rtol=1e-8)
    assert any("unclear" in warning for warning in table.warnings) != is_clear


def test_checking_a_source_says_how_both_tables_were_read(measured, data):
    linear = {"table": str(data / "spectra" / "linear" / "inverse_mpc.txt")}
    entry = ENTRY | {"measured": str(measured / "swift_kpc.txt"), "h": 0.7, "linear": linear}
    first, second = check_source("mine", entry)
    assert re.match(r"sources.mine: measured table .*swift_kpc.txt: .*k in 1/Mpc \(from the header\).*0.001 Mpc", first)
    assert re.match(r"sources.mine: linear table .*k in 1/Mpc.*assumed; set it with `z`.*sigma_8 = 0.8 today", second)
    absurd = check_source("mine", entry | {"linear": {"gamma": 0.2, "sigma_8": 81}})
    assert absurd[-1].startswith("sources.mine: warning: `sigma_8` is 81, outside")
