"""One spectrum, saved in many ways. Each gives the same power, or a message that names the cause."""

import io
import re
import shutil
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.spectrum_writers import K, P, random_linear_file

pytestmark = pytest.mark.filterwarnings("error")

OPTIONS = ("--omega-m", "0.315", "--model", "takahashi12", "--k", "1")
RIGHT = approx(388.3, abs=0.05)
H = 0.7


@pytest.fixture
def linear(data):
    return data / "spectra" / "linear"


def power(outcome):
    return outcome.table["p_nonlinear"][0]


@pytest.mark.parametrize(
    "name",
    [
        *("control.txt", "k_h_Mpc.txt", "kmax_in_comment.txt", "inverse_mpc.txt", "z_of_the_start.txt"),
        *("pandas_index.tsv", "two_rows.txt", "table.npy", "table.txt.gz", "matter_power_lin"),
    ],
)
def test_stored_layouts(predict, linear, name):
    outcome = predict(linear / name, defaults=OPTIONS)
    assert power(outcome) == RIGHT
    assert "warning" not in outcome.err and "z = 0 (" in outcome.err and "sigma_8 = 0.8" in outcome.err


@pytest.mark.parametrize("name", ["control.txt", "table.txt.gz", "table.npy"])
def test_a_dash_is_standard_input_and_output(predict, linear, name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((linear / name).read_bytes())))
    assert power(predict("-", "--out", "-", defaults=OPTIONS)) == RIGHT
    assert not list(tmp_path.iterdir())
    assert "standard input has no rows" in predict("-").refusal


def test_a_file_named_with_a_dash_is_still_read(predict, linear, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(linear / "control.txt", "-")
    assert power(predict("./-", defaults=OPTIONS)) == RIGHT


@pytest.mark.parametrize("seed", range(150))
def test_random_mixtures_of_units_layouts_and_wordings(predict, tmp_path, seed):
    path, is_clear = random_linear_file(tmp_path, np.random.default_rng(seed))
    outcome = predict(path, defaults=OPTIONS)
    if is_clear:
        assert power(outcome) == RIGHT and "warning" not in outcome.err
    else:
        assert re.search("warning: .*unclear.*(--k-unit|--z)", outcome.err) or re.search("--z|--h", outcome.refusal)


@pytest.mark.parametrize(
    ("header", "scale", "option"),
    [
        ("P in Mpc^3", 1, "--k-unit"),  # Often written for (Mpc/h)^3.
        ("box = 500 Mpc", 1, "--k-unit"),
        ("k_cut = 5 1/Mpc, h = 0.7", 1, "--k-unit"),
        ("converted from k in 1/Mpc to h/Mpc, h = 0.7", 1, "--k-unit"),
        ("no factors of h", 1, "--k-unit"),
        ("everything is 1/Mpc here, h = 0.7", H, "--k-unit"),
        ("h = 0.7\nk_h [1/Mpc] P", H, "--k-unit"),
        ("sigma_8 = 0.8 at z = 0", 1, "--z"),
        ("z_start = 99", 1, "--z"),
        ("a = 0.5", 1, "--z"),
    ],
)
def test_unclear_words_draw_a_warning_that_an_option_ends(predict, saved, header, scale, option):
    path = saved(K * scale, P / scale**3, header=header)
    outcome = predict(path, defaults=OPTIONS)
    assert power(outcome) == RIGHT and re.search(f"warning: .*unclear.*{option}", outcome.err)
    settled = predict(path, "--z", 0, "--k-unit", "h/Mpc" if scale == 1 else "1/Mpc", defaults=OPTIONS)
    assert power(settled) == RIGHT and "warning" not in settled.err


@pytest.mark.parametrize("header", ["for ICs that start at z = 99", "P(k) today, scaled back to z = 99"])
def test_a_redshift_that_may_be_the_tables_is_kept_with_a_warning(predict, saved, header):
    outcome = predict(saved(K, P, header=header))
    assert outcome.settings["z"] == "99.0" and "leaves the redshift unclear" in outcome.err
    assert re.search(r"sigma_8 today of 6\d\.", outcome.err)  # D(0) / D(99) is about 78.


def test_words_outside_the_header_are_noticed(predict, saved, linear):
    text = (linear / "two_rows.txt").read_text()
    assert "'k in 1/Mpc' leaves the units unclear" in predict(saved(text + "# k in 1/Mpc\n")).err
    assert "the file's name leaves the redshift unclear" in predict(saved(text, name="pk_z0.5.txt")).err


def test_a_unit_below_a_thousand_comment_lines_is_read(predict, saved):
    path = saved(K * H, P / H**3, header="a comment\n" * 1500 + "k in 1/Mpc, h = 0.7")
    assert power(predict(path, defaults=OPTIONS)) == RIGHT


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("k [h/Mpc] P", "--k-unit 1/Mpc --h 0.7", "the header says that k is in h/Mpc"),
        ("k in 1/Mpc, h = 0.7", "--h 0.6", "the header says h = 0.7"),
    ],
)
def test_options_that_contradict_the_header_draw_a_warning(predict, saved, header, options, message):
    assert f"warning: {message}" in predict(saved(K, P, header=header), *options.split()).err


def test_kiloparsecs_in_a_comment_are_refused(predict, saved):
    assert "h/kpc, not in Mpc" in predict(saved(K / 1e3, P * 1e9, header="k is in h/kpc")).refusal


def test_columns_keep_their_numbers_beside_an_index(predict, linear):
    assert power(predict(linear / "pandas_index.tsv", "--columns", 2, 3, defaults=OPTIONS)) == RIGHT


def test_long_rows_and_pandas_rows(predict, saved):
    k = np.geomspace(K[0], K[-1], 2000)
    rows = [k, np.exp(np.interp(np.log(k), np.log(K), np.log(P)))]  # Chords lie 0.1% below the curve.
    for index in (None, ["k", "P"]):
        assert power(predict(saved(pd.DataFrame(rows, index).to_csv()), defaults=OPTIONS)) == approx(388.3, rel=3e-3)


def test_a_bad_cell_in_a_row_is_named(predict, saved, linear):
    text = (linear / "two_rows.txt").read_text()
    assert "line 2: column 2 holds '2.4x" in predict(saved(text.replace("2.423250", "2.4x"))).refusal
    assert "column 2: P is -242" in predict(saved(text.replace("2.423250", "-2.42"))).refusal


def test_a_cosmosis_section(predict, linear, tmp_path):
    section = shutil.copytree(linear / "matter_power_lin", tmp_path / "matter_power_lin")
    assert predict(section, "--z", 1, "--k", K[0]).table["p_linear"] == approx(79.72441)
    assert "z = 0, 1. Choose" in predict(section, "--z", 0.5).refusal
    assert f"Give {section}." in predict(tmp_path).refusal
    assert "Give its folder" in predict(section / "p_k.txt").refusal
    assert "overwrite" in predict(section, "--out", section / "z.txt").refusal
    assert "named as nonlinear" in predict(section.rename(tmp_path / "matter_power_nl")).err


@pytest.mark.parametrize("order", ["z_cosmosis_order_k_h", "k_h_cosmosis_order_z"])
def test_a_square_cosmosis_grid_follows_its_recorded_order(predict, tmp_path, order):
    z = np.linspace(0, 3, len(K))
    grid = np.outer(1 / (1 + z) ** 2, P)
    for name, values in {"z": z, "k_h": K, "p_k": grid if order[0] == "z" else grid.T}.items():
        np.savetxt(tmp_path / f"{name}.txt", values, header=name)
    (tmp_path / "values.txt").write_text(f"_cosmosis_order_p_k = {order}\n")
    assert power(predict(tmp_path, defaults=OPTIONS)) == RIGHT


def test_numpy_archives(predict, tmp_path):
    path = tmp_path / "spectrum.npz"
    np.savez(path, k=K * H, z=[1, 0], pk=np.array([P / 3, P]) / H**3, h=H, units="1/Mpc")
    assert power(predict(path, defaults=OPTIONS)) == RIGHT
    np.savez(path, K, P)
    assert power(predict(path, defaults=OPTIONS)) == RIGHT
    np.savez(path, a=K, b=P[1:])
    assert "'a' (121,), 'b' (120,)" in predict(path).refusal
    np.savez(path, k=K, P={"linear": P})
    assert "pickled" in predict(path).refusal
    path.write_bytes(path.read_bytes()[:500])
    assert "cut off or damaged" in predict(path).refusal


def test_other_formats_are_named_with_a_way_to_convert_them(predict, data, tmp_path):
    pd.DataFrame({"k": K, "P": P}).to_pickle(tmp_path / "pickle")
    for name, member in (("book", "[Content_Types].xml"), ("archive", "table.txt")):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "1 2\n")
    shutil.make_archive(tmp_path / "section", "gztar", data / "spectra" / "linear", "matter_power_lin")
    expected = {"pickle": "pickle.load", "book": "Excel.*CSV", "archive": "unzip", "section.tar.gz": "tar -xf"}
    for name, message in expected.items():
        assert re.search(message, predict(tmp_path / name).refusal)
    assert "of measured power" in predict(data / "spectra" / "measured" / "gadget4_powerspec.txt").refusal
