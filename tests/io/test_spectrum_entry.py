"""What the user is told about the linear spectrum of a run."""

import re

import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.io.spectrum_entry import spectrum_from_entry, spectrum_notes
from support.spectrum_writers import K, P


def notes(**spectrum):
    return spectrum_notes("runs.mine", {"omega_m": 1.0, "box": 100.0, "spectrum": spectrum})


@pytest.fixture
def table(tmp_path):
    def save(header="", factor=1.0):
        np.savetxt(tmp_path / "table.txt", np.column_stack([K, P * factor]), header=header)
        return str(tmp_path / "table.txt")

    return save


def test_a_table_of_today_is_not_grown_from_the_start_of_the_run(data):
    entry = {"table": str(data / "spectra" / "linear" / "z_of_the_start.txt")}
    assert np.array_equal(spectrum_from_entry(entry, Cosmology(0.315, 0.685), None).p, P)


def test_the_reading_comes_with_sigma_8_today(table):
    (note,) = notes(table=table("z = 1", 0.25))  # D = a in this universe.
    assert re.match(
        r"runs.mine: .*121 rows: k in h/Mpc \(assumed.*z = 1 \(from the header\), sigma_8 = 0.8 today", note
    )
    assert notes(table=table(factor=4), sigma_8=0.9)[0].endswith("sigma_8 = 1.6, rescaled to 0.9 today.")
    assert notes(gamma=0.2, sigma_8=0.8) == notes(n=-1, delta2_kb=0.01) == []


@pytest.mark.parametrize(
    ("header", "factor", "settings", "message"),
    [
        ("", 1, {"sigma_8": 81}, "`sigma_8` is 81, outside the plausible 0.3 to 2"),
        ("", 1e4, {}, r"sigma_8 today of 80, outside.*\(`z`\).*\(`k_unit`\)"),
        ("", 1e-4, {}, "sigma_8 today of 0.008, outside"),
        ("z = 99", 1, {}, "sigma_8 today of 80, outside"),
        ("", 1, {"sigma_8": 0.8, "z": 1}, "`z` is not used"),
        ("k Delta^2", K**3 / (2 * np.pi**2), {"delta2": False}, "whatever `delta2` says"),
        ("Omega_m0 = 0.3", 1, {}, "Omega_m = 0.3, but `omega_m` is 1"),
    ],
)
def test_warnings(table, header, factor, settings, message):
    _, warning = notes(table=table(header, factor), **settings)
    assert re.match(f"runs.mine: warning: .*{message}", warning)


@pytest.mark.parametrize("z", [-1, -5, 1e300])
def test_an_impossible_redshift_in_the_header_is_refused(table, z):
    with pytest.raises(InputError, match="which this universe never has"):
        notes(table=table(f"z = {z}"))
