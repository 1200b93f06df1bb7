import numpy as np
import pytest

from halofit_lab.cli.main import main
from support.shell_power import reference_power, worst_errors

LIMITS = [0.01, 0.02]  # Up to the particle Nyquist wavenumber, and from there to four times that.


def simulate(ics, outputs, out):
    assert main(["simulate", str(ics), "--outputs", *outputs, "--out", str(out)]) == 0
    return sorted(out.glob("snapshot_*.hdf5"))


@pytest.mark.parametrize("name", ["eds_n-1_32", "lcdm_n-1.5_32"])
def test_power_matches_gadget4_also_after_a_restart_from_a_snapshot(data, tmp_path, name):
    case = data / "gadget4" / name
    reference = reference_power(case)
    snapshots = simulate(case / "ics.hdf5", ["0.25", "0.5", "1"], tmp_path / "whole")
    np.testing.assert_array_less(worst_errors(snapshots, reference), LIMITS)
    restarted = simulate(snapshots[1], ["1"], tmp_path / "restarted")
    np.testing.assert_array_less(worst_errors(restarted, reference[2:]), LIMITS)
