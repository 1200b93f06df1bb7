"""Files that were once misread or refused. The expected power is from exact sums over their particles."""

import io
import os
import resource
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from halofit_lab.cli.main import main
from support.writers import POSITIONS, expected_shells, write_binary

UNIT_BINS = ["--bins", "unit", "--mesh", "32"]


def power(capsys):
    out, err = capsys.readouterr()
    return pd.read_csv(io.StringIO(out), comment="#")["p_raw"].to_numpy(), err


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("swift_subsampled.hdf5", 4451, "masses are divided by 0.25"),
        ("tipsy_period/out/snap", 838.4, "run.param"),
        ("particle_mass.csv", 9593, "masses are from 'particle_mass'"),
        ("pandas_index.tsv", 9593, "index"),
        ("blosc.hdf5", 165.6, "box 100 Mpc/h"),
        ("swift_gas_off.hdf5", 838.4, "type 0 (gas), but they are absent"),
        ("gadget4_integer.hdf5", 2444, "box 100 Mpc/h"),
        ("gizmo_pc.hdf5", 165.6, "pc/h (from the file's metadata)"),
    ],
)
def test_the_first_shell(data, capsys, name, expected, said):
    box = ["--box", "100"] * name.endswith("sv")
    assert main(["measure", str(data / "snapshots" / "states" / name), *UNIT_BINS, *box]) == 0
    found, err = power(capsys)
    assert found[0] == pytest.approx(expected, rel=5e-4)  # The digits given.
    assert said in err and ("warning" in err) == ("gas_off" in name)


@pytest.mark.parametrize(("name", "index"), [("list.csv", False), ("list.csv.gz", True), ("list.csv.bz2", False)])
def test_the_default_header_of_pandas_is_no_particle(tmp_path, capsys, name, index):
    pd.DataFrame(POSITIONS[1]).to_csv(tmp_path / name, index=index)
    assert main(["measure", str(tmp_path / name), "--box", "50", *UNIT_BINS]) == 0
    found, err = power(capsys)
    assert "200 particles" in err
    np.testing.assert_allclose(found[:3], expected_shells([1]), rtol=1e-3)


def test_a_dash_is_standard_input_or_output(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with write_binary(tmp_path / "snap").open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert main(["measure", "-", "--out", "-", *UNIT_BINS]) == 0
        np.testing.assert_allclose(power(capsys)[0][:3], expected_shells(), rtol=1e-3)
        assert main(["measure", "-"]) == 1
    assert "measure: standard input: the file is empty" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["snap"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_a_mesh_beyond_a_ulimit_is_refused_in_one_line(data):
    """A 2048^3 mesh takes 16 GiB, even with only the modes that log bins need."""
    result = subprocess.run(
        [sys.executable, "-m", "halofit_lab", "measure", data / "snapshots/states/gizmo_pc.hdf5", "--mesh", "2048"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3_000_000 * 1024,) * 2),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each of its threads reserves address space.
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert "smaller mesh" in result.stderr
