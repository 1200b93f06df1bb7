import math
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from halofit_lab import halofit
from halofit_lab.cli.main import main
from halofit_lab.io.csv_output import read_csv
from support import oracle
from support.running import running

pytestmark = pytest.mark.filterwarnings("error")

ROOT = Path(__file__).parents[2]
H = 0.7


def test_output_matches_camb_and_records_its_settings(predict):
    outcome = predict(oracle.FOLDER / "camb_planck_z1.csv", "--omega-m", 0.3153, "--model", "takahashi12")
    camb, table = oracle.load("camb_planck_z1"), outcome.table
    assert table.dtype.names == ("k", "p_linear", "p_nonlinear", "extrapolated")
    assert np.array_equal(table["k"], camb["k"]) and np.array_equal(table["p_linear"], camb["p_linear"])
    assert table["p_nonlinear"][camb["k"] > 0.005] == approx(camb["p_takahashi12"][camb["k"] > 0.005], rel=5e-4)
    assert not table["extrapolated"].any()
    expected = {"format_version": "1", "model": "takahashi12", "z": "1.0", "units": "k in h/Mpc; P in (Mpc/h)^3"}
    assert expected.items() <= outcome.settings.items()
    assert "z = 1 (from the header)" in outcome.err and "k_sigma = 0.8551" in outcome.err
    assert "warning" not in outcome.err


def test_its_own_output_is_valid_input(predict, saved, planck):
    first = predict(saved(*planck), "--z", 0.5)
    assert predict(saved(first.out)).out == first.out


def test_the_first_releases_output_is_valid_input_and_is_reproduced(predict, data):
    path = data / "release_1" / "spectra" / "predicted.csv"
    stored, outcome = read_csv(path), predict(path, "--omega-m", 0.3, "--model", "takahashi12")
    assert outcome.table["p_nonlinear"] == approx(stored.columns["p_nonlinear"], rel=1e-9)
    assert outcome.settings["z"] == "0.5" and "warning" not in outcome.err


def delta2(k, p):
    return k**3 * p / (2 * math.pi**2)


LAYOUTS = {
    "descending": (lambda k, p: (k[::-1], p[::-1]), "", ""),
    "swapped": (lambda k, p: (p, k), "PK K", ""),
    "named among others": (lambda k, p: (k * 0, k, 2 * p, p), "index k P_nl P_lin", ""),
    "a comment of two words": (lambda k, p: (k, p), "Power table", ""),
    "by number": (lambda k, p: (k * 0, p, k), "", "--columns 3 2"),
    "by name": (lambda k, p: (k, 2 * p, p), "q one two", "--columns Q two"),
    "log10": (lambda k, p: np.log10([k, p]), "", "--log 10"),
    "ln": (lambda k, p: np.log([k, p]), "", "--log e"),
    "delta2": (lambda k, p: (k, delta2(k, p)), "", "--delta2"),
    "log10 delta2": (lambda k, p: np.log10([k, delta2(k, p)]), "", "--log 10 --delta2"),
    "log10 delta2 in the header": (lambda k, p: np.log10([k, delta2(k, p)]), "log10(k) log10(Delta^2(k))", ""),
    "one logarithm in the header": (lambda k, p: (np.log(k), p), "ln_k P", ""),
    "1/Mpc": (lambda k, p: (k * H, p / H**3), "", f"--k-unit 1/Mpc --h {H}"),
    "1/Mpc, delta2": (lambda k, p: (k * H, delta2(k, p)), "k [1/Mpc] Δ²", f"--h {H}"),
    "1/Mpc in the names": (lambda k, p: (k * H, p / H**3), f"h = {H}\nk [Mpc^-1] P [Mpc^3]", ""),
    "1/Mpc in a comment": (lambda k, p: (k * H, p / H**3), "k is in 1/Mpc and P in Mpc^3", f"--h {H}"),
    "h in other spellings": (lambda k, p: (k, p), "k [h Mpc^-1] P [h^-3 Mpc^3]", ""),
    "h in LaTeX": (lambda k, p: (k, p), r"k [h\,Mpc^{-1}] P [h^{-3}\,Mpc^3]", ""),
    "a pivot scale in 1/Mpc": (lambda k, p: (k, p), "pivot = 0.05 1/Mpc, H0 = 67 km/s/Mpc\nk P", ""),
    "stacked": (lambda k, p: (np.repeat([1, 0], len(k)), np.tile(k, 2), np.append(p / 3, p)), "z k P", "--z 0"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_prediction(predict, saved, planck, layout):
    columns, header, options = LAYOUTS[layout]
    outcome = predict(saved(*columns(*planck), header=header), *options.split())
    assert outcome.table["k"] == approx(planck[0], rel=1e-12)
    assert outcome.table["p_nonlinear"] == approx(halofit(*planck, model="smith03", omega_m=0.31), rel=1e-8)
    assert "warning" not in outcome.err


@pytest.mark.parametrize(
    ("columns", "header", "options", "message"),
    [
        (lambda k, p: (k,), "", "", "one column"),
        (lambda k, p: (k, p, p), "", "", "--columns"),
        (lambda k, p: (k, p, p), "k P(z=0) P(z=1)", "", "--columns"),
        (lambda k, p: (k, p), "k T(k)", "", "transfer functions"),
        (lambda k, p: (k, p), "", "--columns 1 1", "two different"),
        (lambda k, p: (k, p), "", "--columns 1 3", "no single column '3'"),
        (lambda k, p: np.log10([k, p]), "", "", "line 1: .*logarithmic, give --log"),
        (lambda k, p: np.log10([k, p]), "logk logP", "", "does not say its base"),
        (lambda k, p: (k, p), "", "--log 10", "log10 k is.*holds logarithms"),
        (lambda k, p: (k, p), "k [1/Mpc] P", "", "Give --h"),
        (lambda k, p: (k, p), "k [1/Mpc] P", "--h 70", "H0 / "),
        (lambda k, p: (k, p), "k [1/Mpc] P [(Mpc/h)^3]", "", "with and without h"),
        (lambda k, p: (k, p), "k [h/kpc] P", "", "not in Mpc"),
        (lambda k, p: (k, p), "", "--h 0.7", "h has no use"),
        (lambda k, p: (k, p), "started at z=99, output at z=1", "", "more than one redshift"),
        (lambda k, p: (k, p), "z = 0, 0.5, 1", "", "more than one redshift"),
        (lambda k, p: (k > 1, k, p), "z k P", "", "at z = 0, 1. Choose"),
        (lambda k, p: (k > 1, k, p), "z k P", "--z 2", "at z = 0, 1. Choose"),
        (lambda k, p: (k[:3], p[:3]), "", "", "too short"),
        (lambda k, p: (k[k < 0.5], p[k < 0.5]), "", "", "table.txt: the table is too short.*k_max"),
        (lambda k, p: (k, p), "", "--k 0", "--k"),
        (lambda k, p: (k, p), "", "--k 1e300", "--k"),
        (lambda k, p: (k, p), "", "--z nan", "--z"),
        (lambda k, p: (k, p), "", "--m-nu 0.06", "--m-nu"),
        (lambda k, p: (k, p), "", "--w -0.9", "--w"),
        (lambda k, p: (k, p), "", "--model mead", "Choose refit3"),
        (lambda k, p: (k, p), "", "--plot figure.doc", r"\.png"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(predict, saved, planck, columns, header, options, message):
    path = saved(*columns(*planck), header=header)
    assert re.search(message, predict(path, "--out", path.with_name("out.csv"), *options.split()).refusal)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("row", ["0.1 nan", "0.1 -3", "0 0", "0.1 inf", "0.1 x", "0.1", "0.02 7"])
def test_a_bad_row_is_named_by_its_line(predict, saved, row):
    assert "line 5" in predict(saved(f"# k P\n0.01 9\n0.02 8\n\n{row}\n1 2\n10 1\n")).refusal


def test_a_missing_model_or_table(predict, saved, planck, tmp_path):
    assert "no default" in predict(saved(*planck), defaults=["--omega-m", "0.3"]).refusal
    assert "No such file" in predict(tmp_path / "absent").refusal
    assert "directory" in predict(tmp_path).refusal


@pytest.mark.parametrize(
    ("columns", "header", "options", "message"),
    [
        (lambda k, p: (k, p), "z=0", "--z 1", "not rescaled"),
        (lambda k, p: (k, p), "m_nu = 0.06", "", "neutrinos"),
        (lambda k, p: (k, p), "w0 = -0.9", "", "cosmological constant"),
        (lambda k, p: (k, p), "Omega_m0=0.25", "", "--omega-m is 0.31"),
        (lambda k, p: (k, p), "k P_nl", "", "named as nonlinear"),
        (lambda k, p: (k, p * np.where(k == k[200], 10, 1)), "", "", "P jumps near"),
        (lambda k, p: (k, delta2(k, p)), "", "", "--delta2"),
        (lambda k, p: (k, 1e5 * np.sqrt(p / k / (p / k)[0])), "", "", "transfer function"),
    ],
)
def test_warnings(predict, saved, planck, columns, header, options, message):
    outcome = predict(saved(*columns(*planck), header=header), *options.split())
    assert outcome.status == 0 and re.search(f"warning: .*{message}", outcome.err)


@pytest.mark.parametrize("n", [-2, -1, 0])
def test_a_power_law_draws_no_warning(predict, saved, n):
    k = np.geomspace(1e-4, 100, 60)
    outcome = predict(saved(k, 20 * k**n), "--omega-m", 1)
    assert outcome.scale[1:] == approx([n, 0], abs=1e-6) and "warning" not in outcome.err


@pytest.mark.parametrize(
    ("header", "z"),
    [("at redshift z=0.5", 0.5), ("Redshift: 2", 2), ("Z = 0,5", 0.5), ("redshift 1.5 table", 1.5), ("z_re=7", 0)],
)
def test_the_redshift_in_a_header(predict, saved, planck, header, z):
    assert float(predict(saved(*planck, header=header)).settings["z"]) == z


def test_the_redshift_sets_the_densities_and_rescales_nothing(predict, saved, planck):
    path = saved(*planck)
    at_1, today = predict(path, "--omega-m", 0.3, "--z", 1), predict(path, "--omega-m", 2.4 / 3.1)
    assert at_1.table["p_nonlinear"] == approx(today.table["p_nonlinear"], rel=1e-9)
    assert "(from --z)" in at_1.err and "z = 0 (assumed" in today.err


def test_rows_outside_the_table_are_marked(predict, saved, planck):
    k, p = planck
    outcome = predict(saved(k, p), "--k", 1e3, k[0], k[-1], 1e-6)
    assert outcome.table["extrapolated"].tolist() == [1, 0, 0, 1]
    assert outcome.table["p_linear"][1:3] == approx(p[[0, -1]])
    assert outcome.table["p_linear"][3] == approx(p[0] * (1e-6 / k[0]) ** 0.9649, rel=0.01)  # The primordial slope.
    assert "2 of the k asked for lie outside" in outcome.err


@pytest.mark.parametrize(("suffix", "magic"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")])
def test_out_and_plot_with_awkward_names(predict, saved, planck, suffix, magic):
    path = saved(*planck, name="=it's a $\\bad_$ <表>.txt")
    out, plot = path.with_name("new folder") / "o ut.csv", path.with_suffix(suffix)
    outcome = predict(path, "--k", 0.1, 1, 500, "--out", out, "--plot", plot)
    assert outcome.status == 0 and outcome.out == ""
    assert out.read_text() == predict(path, "--k", 0.1, 1, 500).out
    assert plot.read_bytes().startswith(magic)


def test_outputs_never_replace_the_input_or_a_special_file(predict, saved, planck, tmp_path):
    path, pipe = saved(*planck), tmp_path / "pipe"
    os.mkfifo(pipe)
    assert "overwrite" in predict(path, "--out", path).refusal
    assert "not a regular file" in predict(path, "--out", pipe).refusal
    assert "not a writable folder" in predict(path, "--out", path / "out.csv", "--plot", tmp_path / "p.png").refusal
    assert sorted(tmp_path.iterdir()) == [pipe, path]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("damage", ["truncate", "overwrite", "delete", "insert"])
def test_a_damaged_table_gives_a_sound_result_or_one_line(predict, saved, planck, damage, encoding):
    rng = np.random.default_rng(list(f"{damage}{encoding}".encode()))
    clean = saved(planck[0][::4], planck[1][::4], header="z=0\nk P").read_text().encode(encoding)
    expected, refused = predict(saved(clean), "--k", 0.1, 1).table["p_nonlinear"], 0
    for _ in range(80):
        at, junk = rng.integers(len(clean)), bytes(rng.choice(list(b'\0\n\xff ,;.-e#"|x19'), 2).tolist())
        tail = {
            "truncate": b"",
            "overwrite": junk + clean[at + 2 :],
            "delete": clean[at + 2 :],
            "insert": junk + clean[at:],
        }
        outcome = predict(saved(clean[:at] + tail[damage]), "--k", 0.1, 1)
        if outcome.status:
            refused += "table.txt" in outcome.refusal
        elif "warning" not in outcome.err:
            # Changing a digit makes another valid table, which differs in one row only.
            assert outcome.table["p_nonlinear"] == approx(expected, rel=1e-3 if damage == "truncate" else 0.1)
    assert refused > 5


def test_the_documented_examples_run(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "predict.md").read_text()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    commands = re.findall(r"^halofit-lab (.*)", page, re.MULTILINE)
    assert commands and all(main(shlex.split(command)) == 0 for command in commands)
    example = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], example)
    assert example["batch"].shape == (2, len(example["k"]))


def test_the_error_shift_is_applied_and_recorded(predict, saved, planck):
    shifted = predict(saved(*planck), "--model", "refit3", "--error-shift", "-1")
    assert shifted.table["p_nonlinear"] == approx(running(*planck, omega_m=0.31, error_shift=-1), rel=1e-6)
    assert shifted.settings["error_shift"] == "-1.0"
    assert "smith03 has no error bar" in predict(saved(*planck), "--error-shift", "1").refusal
