import numpy as np
import pytest

from halofit_lab.analysis.paper.sources.rows import check_source
from halofit_lab.cli.main import main
from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.state import read_snapshot
from support.through_steps import EXAMPLES, through_steps

SNAPSHOT = str(EXAMPLES / "snapshots" / "snapshot.hdf5")
LINEAR = {"omega_m": 0.3, "linear": {"gamma": 0.2, "sigma_8": 0.8}}
ENTRY = LINEAR | {"snapshots": [SNAPSHOT]}


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    return through_steps(tmp_path_factory.mktemp("direct"), ENTRY).points


def test_the_output_of_measure_is_a_source_with_the_same_rows(tmp_path, direct):
    table = tmp_path / "measured.csv"
    assert main(["measure", SNAPSHOT, "--out", str(table)]) == 0
    points = through_steps(tmp_path, LINEAR | {"measured": str(table), "k_max": 2.0}).points
    assert direct["used"].sum() > 3
    np.testing.assert_array_equal(points["used"], direct["used"])
    np.testing.assert_allclose(points[["a", "k", "delta2_raw"]], direct[["a", "k", "delta2_raw"]], rtol=1e-5)


def test_a_list_of_positions_needs_its_box_unit_and_redshift(tmp_path, direct):
    np.save(tmp_path / "kpc.npy", 1000 * read_snapshot(EXAMPLES / SNAPSHOT).positions)
    entry = LINEAR | {"snapshots": [str(tmp_path / "kpc.npy")]}
    for key, value in {"box": 100000.0, "length_unit": "kpc/h", "z": [0.0]}.items():
        with pytest.raises(InputError, match=f"`{key}`"):
            check_source("mine", entry)
        entry[key] = value
    np.testing.assert_allclose(through_steps(tmp_path, entry).points["delta2_raw"], direct["delta2_raw"], rtol=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"omega_m": 0.25}, "has omega_m = 0.3, not 0.25"),
        ({"omega_lambda": 0.0}, "has omega_lambda = 0.7, not 0"),
        ({"z": [1.0]}, "is at z = 0, but `z` gives 1"),
        ({"z": [0.0, 1.0]}, "2 values for 1 snapshots"),
        ({"snapshots": [SNAPSHOT, SNAPSHOT]}, "second snapshot at z = 0"),
        ({"types": ["gas"]}, "Choose `types` from"),
        ({"mesh": 64}, "`mesh` goes with `measured`"),
    ],
)
def test_an_entry_that_contradicts_its_snapshots_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        check_source("mine", ENTRY | change)
