import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import halofit_lab
from halofit_lab.analysis.paper.sources.power import table_power
from halofit_lab.analysis.paper.sources.rows import check_source, source_rows
from halofit_lab.errors import InputError
from halofit_lab.io.coefficients import read_coefficients, write_coefficients
from halofit_lab.io.tables.measured_table import MAX_LINES, read_measured_table
from halofit_lab.models.coefficients import SMITH03
from support.through_steps import EXAMPLES, power_of, through_steps, without

POWER = EXAMPLES / "measured" / "power.txt"
Z, K, P, MODES = np.loadtxt(POWER, unpack=True)
ENTRY = {
    "measured": str(POWER),
    "linear": {"table": str(EXAMPLES / "linear.txt")},
    "omega_m": 0.3,
    "shot_noise": "included",
    "box": 128.0,
    "particles": 64**3,
    "k_max": 1.5,
}


def saved(folder, header, *columns):
    path = folder / "it's a table.txt"
    np.savetxt(path, np.column_stack(columns), header=header)
    return str(path)


def rows_of(entry, discreteness="paper"):
    return source_rows("mine", entry, table_power(entry), discreteness)[0]


@pytest.mark.parametrize(
    ("header", "columns", "settings"),
    [
        ("", (MODES, P, K, Z), {"columns": {"k": 3, "power": 2, "z": 4, "modes": 1}}),
        ("REDSHIFT K PK NMODES", (Z[::-1], K[::-1], P[::-1], MODES[::-1]), {}),
        ("z k Delta^2(k) modes", (Z, K, K**3 * P / (2 * np.pi**2), MODES), {}),
        ("z k[1/Mpc] P[Mpc^3] modes", (Z, K * 0.7, P / 0.7**3, MODES), {"h": 0.7}),
        ("z k P modes", (Z, K * 0.7, P / 0.7**3, MODES), {"h": 0.7, "k_unit": "1/Mpc"}),
        ("z k P modes", (Z, K, P - 8, MODES), {"shot_noise": "subtracted"}),
        ("z k p_linear p_nonlinear modes", (Z, K, P / 2, P, MODES), {}),
        ("z k P modes shot_noise", (Z, K, P, MODES, 8 + 0 * K), {"particles": 1}),
    ],
)
def test_every_way_of_writing_a_spectrum_gives_the_same_rows(tmp_path, header, columns, settings):
    rows = rows_of(ENTRY | {"measured": saved(tmp_path, header, *columns)} | settings)
    pd.testing.assert_frame_equal(rows, rows_of(ENTRY))


def test_a_spreadsheets_export_gives_the_same_rows(tmp_path):
    lines = [line.replace(" ", ";").replace(".", ",") for line in POWER.read_text().splitlines()[1:]]
    (tmp_path / "p.csv").write_text("\r\n".join(["My run", "", "Z;K;P(k);Modes", *lines, ";;;", ""]), "utf-16")
    pd.testing.assert_frame_equal(rows_of(ENTRY | {"measured": str(tmp_path / "p.csv")}), rows_of(ENTRY))


@pytest.mark.parametrize(("discreteness", "removed"), [("paper", 8), ("none", 0)])
def test_shot_noise_follows_the_correction_setting(discreteness, removed):
    np.testing.assert_allclose(power_of(rows_of(ENTRY, discreteness).query("a == 1")), P[Z == 0] - removed)


def test_the_linear_spectrum_and_the_density_are_taken_to_each_redshift():
    rows = rows_of(ENTRY)
    early, late = (rows[rows["a"] == a].reset_index() for a in (0.5, 1))
    np.testing.assert_allclose(early["delta2_linear"] / late["delta2_linear"], 0.611806**2, rtol=1e-5)
    np.testing.assert_allclose(early["omega_m"], 0.774, atol=1e-3)


def test_missing_mode_counts_are_worked_out_from_the_box(tmp_path):
    rows = rows_of(ENTRY | {"measured": saved(tmp_path, "z k P", Z, K, P)})
    np.testing.assert_allclose(rows["modes"][4:60], MODES[4:60], rtol=0.15)


def test_every_row_is_accounted_for(tmp_path):
    power, k = P.copy(), K.copy()
    power[[10, 11, 12]], k[0] = [-1, np.nan, np.inf], 0
    entry = ENTRY | {"measured": saved(tmp_path, "z k P modes", Z, k, power, MODES), "z": [1.0], "k_min": 0.3}
    summary = through_steps(tmp_path, entry | {"k_max": 0.9, "label": "=<b>$_"}).summary
    early = K[Z == 1]
    assert summary["dropped"] == {
        "other redshift": np.sum(Z == 0),
        "no wavenumber": 1,
        "power not positive": 3,
        "below k_min": np.sum(early < 0.3) - 1,
        "above k_max": np.sum(early > 0.9),
    }
    assert summary["used"] + sum(summary["dropped"].values()) == len(K)
    assert summary["label"] == "=<b>$_"


def test_spectra_drawn_from_shifted_coefficients_are_recovered(tmp_path):
    truth = replace(SMITH03, a_0=1.56, b_1=0.9, c_0=-0.2, gamma_0=0.9, beta_0=0.95, nu_0=1.1, f1_flat=-0.04)
    write_coefficients(tmp_path / "truth.json", truth)
    k, today = np.loadtxt(EXAMPLES / "linear.txt", unpack=True)
    linear, z = np.outer([1, 0.611806**2], today), np.array([0.0, 1.0])
    drawn = halofit_lab.halofit(k, linear, model=tmp_path / "truth.json", omega_m=0.3, z=z)
    table = saved(tmp_path, "z k P", np.repeat(z, len(k)), np.tile(k, 2), drawn.ravel())

    entry = without(ENTRY, "box", "particles") | {"measured": table, "shot_noise": "subtracted", "k_max": 10.0}
    _, summary, coefficients = through_steps(tmp_path, entry)
    recovered = halofit_lab.halofit(k, linear, model=coefficients, omega_m=0.3, z=z)
    assert summary["rms"]["smith03"] > 0.05
    np.testing.assert_allclose(recovered[:, k < 10], drawn[:, k < 10], rtol=0.005)
    assert read_coefficients(coefficients)[0].f1_open == SMITH03.f1_open
    assert "f1_open" in summary["text"]


def test_data_in_the_wrong_unit_are_pointed_out(tmp_path):
    summary = through_steps(tmp_path, ENTRY | {"k_unit": "1/Mpc", "h": 0.5, "particles": 10**9}).summary
    assert "Check the units" in summary["text"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (without(ENTRY, "measured"), "either `snapshots` or `measured`"),
        (ENTRY | {"snapshots": ["x"]}, "either `snapshots` or `measured`"),
        (ENTRY | {"types": ["dm"]}, "`types` goes with `snapshots`"),
        (ENTRY | {"measured": "absent.txt"}, "cannot read absent.txt"),
        (without(ENTRY, "shot_noise"), "`shot_noise: included` or `subtracted`"),
        (without(ENTRY, "particles"), "size of the shot noise is unknown"),
        (without(ENTRY, "box"), "without `box`"),
        (without(ENTRY, "k_max"), "Give `k_max`"),
        (ENTRY | {"k_min": 2.0}, "not below"),
        (ENTRY | {"z": [0.5]}, "holds spectra at z = 0, 1"),
        (ENTRY | {"columns": {"k": 2, "power": 2}}, "different columns"),
        (ENTRY | {"columns": {"power": "nope"}}, "no single column 'nope'"),
        (ENTRY | {"omega_lambda": 3.0}, "does not expand steadily from a big bang"),
        (ENTRY | {"linear": {"gamma": 0.2}}, "linear: "),
    ],
)
def test_a_faulty_entry_is_refused_by_name(entry, message):
    with pytest.raises(InputError, match=f"^sources.mine: .*{message}"):
        check_source("mine", entry)


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("", (Z, K, P), "does not show which are k"),
        ("k p_linear", (K[:9], P[:9]), "does not show which are k"),
        ("", (K[:9], P[:9]), "does not show its redshift"),
        ("z = 0\nk P", (K, P), "line 66: k = .* is repeated"),
        ("z = 0", (np.log10(K), np.log10(P)), "line 2: k is -1.2.*logarithms"),
        ("z log10(k) log10(P)", (Z, np.log10(K), np.log10(P)), "logarithmic"),
        ("z k[h/kpc] P", (Z, K, P), "not in Mpc"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, header, columns, message):
    with pytest.raises(InputError, match=message):
        check_source("mine", ENTRY | {"measured": saved(tmp_path, header, *columns)})


def test_a_linear_table_that_stops_short_of_the_nonlinear_scale_is_refused(tmp_path):
    k, power = np.loadtxt(EXAMPLES / "linear.txt", unpack=True)
    with pytest.raises(InputError, match="at z = 1: the table is too short"):
        check_source("mine", ENTRY | {"linear": {"table": saved(tmp_path, "", k[k < 2], power[k < 2])}})


def test_a_table_past_the_limit_is_refused(tmp_path):
    (tmp_path / "long.txt").write_text("1 1\n" * (MAX_LINES + 1))
    with pytest.raises(InputError, match="over the limit"):
        read_measured_table(tmp_path / "long.txt")


NBODYKIT = {
    "power": {
        "dims": ["k"],
        "attrs": {"shotnoise": 8.0},
        "data": {
            "__dtype__": [["k", "<f8"], ["power", "<c16"], ["modes", "<i8"]],
            "__shape__": [9],
            "__data__": [[K[row], {"__complex__": [P[row], 0.1]}, MODES[row]] for row in range(9)],
        },
    }
}


def test_nbodykits_json_gives_its_real_power_and_shot_noise(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(NBODYKIT))
    rows = read_measured_table(tmp_path / "p.json", z=[1.0]).rows
    np.testing.assert_array_equal(rows[["k", "power", "modes"]].T, [K[:9], P[:9], MODES[:9]])
    assert set(rows["shot_noise"]) == {8}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("original", [POWER.read_bytes(), json.dumps(NBODYKIT).encode()], ids=["text", "json"])
def test_a_damaged_table_gives_rows_or_a_message(tmp_path, original):
    rng, refused = np.random.default_rng(0), 0
    entry = ENTRY | {"measured": str(tmp_path / "damaged"), "z": [1.0]}
    for _ in range(60):
        damaged = bytearray(original[: rng.integers(1, len(original))] if rng.random() < 0.3 else original)
        damaged[rng.integers(len(damaged))] = rng.choice(list(b"0123456789-e.,; \n#x\0\xff"))
        (tmp_path / "damaged").write_bytes(damaged)
        try:
            kept = rows_of(entry).query("reason == ''")
        except InputError:
            refused += 1
        else:
            assert np.isfinite(kept[["k", "delta2", "delta2_linear", "delta2_pd96"]]).all(axis=None)
            assert (kept["delta2"] > 0).all()
    assert 0 < refused < 60
