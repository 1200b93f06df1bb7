"""Spectra and snapshots that other programs wrote. The expected values were read from them independently."""

import numpy as np
import pytest

from halofit_lab.errors import InputError
from halofit_lab.io.tables.measured_table import read_measured_table
from support.through_steps import power_of, through_steps, without

EBW = {"gamma": 0.21, "sigma_8": 0.9}
BAHAMAS = "powtable_DMONLY_2fluid_nu0_WMAP9_L400N1024.dat"


def nearest(rows, k):
    return rows.loc[(rows["k"] - k).abs().idxmin()]


@pytest.fixture
def pylians(real_files):
    return {
        "measured": str(real_files / "Pk_0.0eV_512_reps_z=0.txt"),
        "linear": {"table": str(real_files / "0.0eV_Pm_rescaled_z0.0000.txt")},
        "omega_m": 0.319,
        "z": [0.0],
        "shot_noise": "included",
        "box": 512.0,
        "particles": 512**3,
        "mesh": 512,
    }


def test_pylians_rows_above_half_the_nyquist_wavenumber_stay_out_of_the_fit(tmp_path, pylians):
    points, summary, _ = through_steps(tmp_path, pylians)
    assert summary["rows"] == 443
    assert summary["dropped"] == {"above the Nyquist wavenumber": 188, "above k_max": 316 - 188, "too few modes": 2}
    assert summary["rms"]["fitted"] < summary["rms"]["smith03"] < 0.05

    row = nearest(points, 1.0)
    assert power_of(row, "delta2_raw") == pytest.approx(437.0, rel=0.01)
    assert power_of(row, "delta2_noise") == pytest.approx(1.0)
    assert row["delta2_raw"] / row["delta2_smith03"] == pytest.approx(1.026, abs=0.006)
    assert (points["delta2_raw"] / points["delta2_linear"])[:8].between(0.94, 1.02).all()


def test_no_k_max_lets_aliased_rows_in(tmp_path, pylians):
    assert through_steps(tmp_path, pylians | {"k_max": 10.0}).summary["dropped"]["above the Nyquist wavenumber"] == 188
    with pytest.raises(InputError, match="`k_max`"):
        through_steps(tmp_path, without(pylians, "mesh"))


def test_stacked_redshifts_are_split(real_files):
    rows = read_measured_table(real_files / BAHAMAS).rows
    assert rows.groupby("z").size().tolist() == [352] * 15
    assert [rows["k"].min(), rows["k"].max()] == pytest.approx([0.01571, 514.7], rel=1e-3)
    for z, power in [(0, 413.31), (1, 85.440), (3, 11.450)]:
        assert nearest(rows[rows["z"] == z], 1.00531)["power"] == pytest.approx(power, rel=1e-4)


def test_chosen_redshifts_of_a_stack_are_fitted_up_to_k_max(tmp_path, real_files):
    entry = {"measured": str(real_files / BAHAMAS), "linear": {"gamma": 0.17, "sigma_8": 0.82}, "omega_m": 0.2793}
    points, summary, _ = through_steps(tmp_path, entry | {"shot_noise": "subtracted", "k_max": 8.0, "z": [0.0, 1.0]})
    assert summary["rows"] == 5280
    assert summary["dropped"]["other redshift"] == 13 * 352
    assert set(points["a"][points["used"]]) == {0.5, 1.0}
    np.testing.assert_array_equal(points["used"], points["k"] <= 8)


def test_nothing_in_swifts_noise_dominated_spectrum_is_usable(tmp_path, real_files):
    entry = {"measured": str(real_files / "power_matter_0000.txt"), "linear": EBW, "omega_m": 0.3, "k_max": 2000.0}
    with pytest.raises(InputError, match=r"1/Mpc.*`h`"):
        through_steps(tmp_path, entry)
    with pytest.raises(InputError, match="says that its shot noise is subtracted"):
        through_steps(tmp_path, entry | {"h": 0.6777, "shot_noise": "included"})

    points, summary, _ = through_steps(tmp_path, entry | {"h": 0.6777, "shot_noise": "subtracted"})
    assert summary["dropped"] == {"power not positive": 65, "too close to shot noise": 85}
    assert "none of 150 rows is usable" in summary["text"]
    assert points["a"].unique() == 1 / 128
    assert [points["k"].min(), points["k"].max()] == pytest.approx([0.8018, 1849.8], rel=1e-4)
    assert power_of(points.iloc[0]) == pytest.approx(3035.13818 * 0.6777**3)


def test_nbodykits_sparse_tracers_are_read_and_dropped_as_noise(tmp_path, real_files):
    entry = {"measured": str(real_files / "dataset_1d.json"), "linear": EBW, "omega_m": 0.3, "z": [0.0], "k_max": 1.0}
    points, summary, _ = through_steps(tmp_path, entry | {"shot_noise": "included", "box": 512.0, "particles": 4033})
    assert (summary["rows"], len(points), summary["used"]) == (64, 63, 0)
    assert [points["k"].min(), points["k"].max()] == pytest.approx([0.01642, 0.7792], rel=1e-3)
    assert power_of(points.iloc[0], "delta2_raw") == pytest.approx(102784, rel=1e-5)


def test_a_gadget4_snapshot_is_measured_and_compared(tmp_path, real_files):
    entry = {"snapshots": [str(real_files / "snapshot_004.hdf5")], "linear": EBW, "omega_m": 0.3, "use": "compare"}
    points, summary, _ = through_steps(tmp_path, entry)
    np.testing.assert_allclose(power_of(points, "delta2_noise"), 2.9331, rtol=1e-4)
    assert summary["used"] == 0
    assert summary["compared"] >= 10
    first_shell = points.iloc[:2]  # Its 18 modes have this power in an exact Fourier sum.
    assert np.average(power_of(first_shell, "delta2_raw"), weights=first_shell["modes"]) == pytest.approx(
        2298.6, rel=0.01
    )
    assert any("box lacks" in note for note in summary["notes"])


def test_a_snapshot_without_a_box_asks_for_the_config_key(tmp_path, real_files):
    with pytest.raises(InputError, match=r"sources\.mine: .*`box`, and `length_unit`"):
        through_steps(
            tmp_path, {"snapshots": [str(real_files / "lcdm_gas_bigendian.dat")], "linear": EBW, "omega_m": 0.3}
        )
