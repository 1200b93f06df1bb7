"""Other programs' files. The expected power comes from exact Fourier sums over their particles."""

import numpy as np
import pytest

from halofit_lab.api.measurement import measure_snapshot
from halofit_lab.errors import InputError

ICS = {"box": 50_000, "length_unit": "kpc/h"}
DM = {"types": ["dm"]}


@pytest.mark.parametrize(
    ("name", "options", "count", "box", "z", "shells", "shot_noise"),
    [
        ("lcdm_gas_bigendian.dat", ICS, 65536, 50, 10, (42.868, 18.691, 7.9776), 2.9331),
        ("lcdm_gas_bigendian.dat", ICS | DM, 32768, 50, 10, (42.941, 18.803, 8.0724), 3.8147),
        ("test_g2_snap", {}, 8192, 3, 2.6, (0.41048, 0.22038, 0.10788), 0.0047471),
        ("test_g2_snap.0", {}, 8192, 3, 2.6, (0.41048, 0.22038, 0.10788), 0.0047471),
        ("test_g2_snap.1", DM, 4096, 3, 2.6, (0.41681, 0.22458, 0.11085), 0.0065918),
        ("snapshot_004.hdf5", {}, 65536, 50, 0, (2298.6, 1272.7, 649.85), 2.9331),
        ("snapshot_004.hdf5", DM, 32768, 50, 0, (2299.2, 1274.3, 650.94), 3.8147),
        ("g32_randB_withVP.hdf5", {}, 32768, 6.283185, None, (8.402e-7, 4.990e-7, 3.347e-7), 7.570e-3),
        (
            "cube300.tbin",
            {"box": 1, "length_unit": "none"},
            110592,
            1,
            19,
            (6.8379e-6, 6.2297e-6, 3.8683e-6),
            9.0422e-6,
        ),
    ],
)
def test_real_snapshots(real_files, name, options, count, box, z, shells, shot_noise):
    result = measure_snapshot(real_files / name, bins="unit", **options)
    snapshot = result.snapshot
    assert (snapshot.count, snapshot.box, snapshot.redshift) == pytest.approx((count, box, z))
    assert snapshot.physical == (box in (3, 50))
    np.testing.assert_allclose(result.power.p_raw[:3], shells, rtol=2e-4)  # The digits given.
    assert result.power.shot_noise == pytest.approx(shot_noise, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("lcdm_gas_bigendian.dat", {}, "--box"),
        ("lcdm_gas_bigendian.dat", {"box": 50_000}, "--length-unit"),
        ("g32_randB_withVP.hdf5", DM, r"no particles of type 1 \(dm\)"),
        ("cube300.tbin", {}, "--box"),
        ("input_spectrum.dat", {"box": 100}, "2 columns"),
    ],
)
def test_what_a_real_file_does_not_say_is_asked_for(real_files, name, options, message):
    with pytest.raises(InputError, match=message):
        measure_snapshot(real_files / name, **options)
