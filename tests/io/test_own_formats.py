import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halofit_lab import InputError
from halofit_lab.io.coefficients import read_coefficients, read_model, write_coefficients
from halofit_lab.io.csv_output import read_csv, write_csv
from halofit_lab.io.json_files import read_json
from halofit_lab.models.coefficients import SMITH03

TEXT = st.text("=+-@'\",;#% \t\r\n1.eaé<$_", max_size=8)


@settings(derandomize=True, deadline=None, database=None)
@given(rows=st.lists(st.tuples(TEXT, st.floats(), st.integers(-(2**62), 2**62), st.booleans()), min_size=1), note=TEXT)
def test_csv_keeps_every_value_and_type(tmp_path_factory, rows, note):
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    columns = dict(zip(("label", "x", "count", "used"), zip(*rows, strict=True), strict=True))
    write_csv(path, columns, {"note": note})
    table = read_csv(path)
    assert table.metadata == {"note": note}
    assert [values.dtype.kind for values in table.columns.values()] == ["O", "f", "i", "b"]
    for name, values in columns.items():
        np.testing.assert_array_equal(table.columns[name], values)


def test_text_cannot_become_a_spreadsheet_formula(capsys):
    write_csv(None, {"label": ["=1+1", "@a", "-x", "-1.5"], "x": [-1.0] * 4}, {"name": "a,=1\n=2"})
    lines = capsys.readouterr().out.splitlines()
    assert lines[1] == "# name=a%2C=1%0A=2"
    assert lines[-4:] == ["'=1+1,-1.0", "'@a,-1.0", "'-x,-1.0", "-1.5,-1.0"]


@pytest.mark.parametrize("rows", [0, 2])
def test_pandas_writes_and_reads_our_csv(tmp_path, rows):
    frame = pd.DataFrame({"run": ["a#1", "b,c"], "k": [1 / 3, np.nan]})[:rows]
    write_csv(tmp_path / "t.csv", frame, digits=3)
    found = pd.read_csv(tmp_path / "t.csv", comment="#")
    assert found["run"].tolist() == ["a#1", "b,c"][:rows]
    np.testing.assert_array_equal(read_csv(tmp_path / "t.csv").columns["k"], [0.333, np.nan][:rows])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# format_version=2\nk\n1\n", "version 2.*Upgrade"),
        ("k\n1\n", "no valid format_version"),
        ("# format_version=1\n", "damaged"),
        ("# format_version=1\nk,p\n1,2\n3\n", "damaged"),
        ("# format_version=1\nk,p\n1,x\n", "damaged"),
        ("# format_version=1\nk,p\n1,2.5", "cut short"),
        ("# format_version=1\nk,k\n1,2\n", "same name"),
        (f"# format_version=1\nk\n{2**70}\n", "damaged"),
    ],
)
def test_a_foreign_or_damaged_csv_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_csv(tmp_path / "t.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_coefficients_keep_their_extras(tmp_path, encoding):
    path = tmp_path / "coefficients.json"
    write_coefficients(path, SMITH03, {"rms": {"fitted": 0.08}})
    path.write_text(path.read_text(), encoding=encoding)
    assert read_coefficients(path) == (SMITH03, {"rms": {"fitted": 0.08}})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format_version=4), "version 4"),
        (lambda d: d.update(format_version=2), '"correction" is missing'),
        (lambda d: d.pop("coefficients"), 'no "coefficients"'),
        (lambda d: d["coefficients"].pop("nu_1"), "lacks.*nu_1"),
        (lambda d: d["coefficients"].update(a_9=1), "unknown.*a_9"),
        (lambda d: d["coefficients"].update(a_0="1.5"), "a_0"),
        (lambda d: d["coefficients"].update(a_0=float("nan")), "a_0"),
        (lambda d: d.update(calibrated={"n_eff": 3}), "calibrated"),
        (lambda d: d.update(calibrated={"n_eff": [float("nan"), 0]}), "calibrated"),
    ],
)
def test_damaged_coefficients_are_refused(tmp_path, damage, message):
    path = tmp_path / "coefficients.json"
    write_coefficients(path, SMITH03)
    document = json.loads(path.read_text())
    damage(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_model(path)


@pytest.mark.parametrize("text", ["", "{", "[1]", "[" * 100_000], ids=len)
@pytest.mark.parametrize("read", [read_coefficients, read_json])
def test_other_json_is_refused(tmp_path, text, read):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError):
        read(tmp_path / "c.json")
