import gzip
import os
import shlex
from pathlib import Path

import numpy as np
import pytest

from halofit_lab.cli.main import main
from halofit_lab.io.csv_output import read_csv
from support.writers import expected_shells, write_binary, write_npy


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_data_go_to_standard_output_and_what_was_used_to_standard_error(tmp_path, capsys):
    write_binary(tmp_path / "snap", files=2)
    assert main(["measure", "snap", "--bins", "unit", "--mesh", "32", "--types", "gas,1"]) == 0
    out, err = capsys.readouterr()
    (tmp_path / "out.csv").write_text(out)
    metadata, columns = read_csv(tmp_path / "out.csv")
    assert list(columns) == ["k_lo", "k_hi", "k", "modes", "fold", "p_raw", "shot_noise", "reliable"]
    np.testing.assert_allclose(columns["p_raw"][:3], expected_shells((0, 1)), rtol=1e-3)
    assert "h/Mpc" in metadata["units"]
    assert (metadata["box"], metadata["z"], metadata["types"], metadata["mesh"]) == ("50", "1.0", "0 1", "32")
    for fact in ("2 files", "350 particles", "0 (gas), 1 (dm)", "box 50 Mpc/h", "kpc/h", "not subtracted"):
        assert fact in err


def test_file_units_are_never_labelled_as_megaparsecs(tmp_path, capsys):
    assert main(["measure", str(write_npy(tmp_path / "list")), "--box", "50", "--mesh", "16", "--plot", "p.svg"]) == 0
    assert "Mpc" not in capsys.readouterr().out + (tmp_path / "p.svg").read_text()


def test_a_name_stays_text_in_the_plot(tmp_path, capsys):
    path = write_binary(tmp_path / "=a $_<b^$")
    assert main(["measure", str(path), "--mesh", "16", "--out", "new/p.csv", "--plot", "new/p.png"]) == 0
    assert capsys.readouterr().out == ""
    assert read_csv(tmp_path / "new/p.csv").metadata["snapshot"] == path.name
    assert (tmp_path / "new/p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "no such file"),
        (["packed"], "gzip"),
        (["pipe"], "Save it as a file"),
        (["snap", "--mesh", "60000"], "GiB"),
        (["snap", "--mesh", "0"], "positive whole number"),
        (["snap", "--box", "nan"], "finite"),
        (["snap", "--h", "70"], "such as 0.7"),
        (["snap", "--plot", "p.txt"], ".png"),
        (["snap", "--mesh", "16", "--out", "snap.1"], "overwrite"),
    ],
)
def test_a_failure_is_one_line_and_writes_nothing(tmp_path, capsys, arguments, message):
    write_binary(tmp_path / "snap", files=2)
    (tmp_path / "packed").write_bytes(gzip.compress((tmp_path / "snap.0").read_bytes()))
    os.mkfifo(tmp_path / "pipe")
    before = {path: path.stat().st_size for path in tmp_path.iterdir()}
    try:
        status = main(["measure", "--out", "p.csv", *arguments])
    except SystemExit as stop:
        status = stop.code
    out, err = capsys.readouterr()
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.stat().st_size for path in tmp_path.iterdir()} == before


def test_the_commands_in_the_manual_run(tmp_path):
    (tmp_path / "snapdir_004").mkdir()
    write_binary(tmp_path / "snapdir_004" / "snap_004", files=2)
    write_npy(tmp_path / "positions")
    repository = Path(__file__).parents[2]
    (tmp_path / "examples").symlink_to(repository / "examples")
    manual = (repository / "docs" / "measure.md").read_text(encoding="utf-8")
    manual = manual.replace("SNAPSHOT", "snapdir_004/snap_004").replace("POSITIONS", "positions.npy")
    commands = [shlex.split(line)[1:] for line in manual.splitlines() if line.startswith("halofit-lab measure")]
    assert [main(command) for command in commands] == [0, 0, 0]
