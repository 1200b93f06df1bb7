"""Seeded damage to every format must end in a result or a one-line error."""

from functools import partial

import numpy as np
import pytest

from halofit_lab.api.measurement import measure_snapshot
from halofit_lab.errors import InputError
from support import writers

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CASES = 80
LIST = {"box": writers.BOX, "length_unit": "Mpc/h"}
FORMATS = {
    "format 1": (writers.write_binary, {}),
    "format 2": (partial(writers.write_binary, version=2, order=">", real="f8", files=2), {}),
    "gadget4 binary": (partial(writers.write_binary, gadget4=True), {"length_unit": "kpc/h"}),
    "gadget2": (partial(writers.write_hdf5, code="gadget2", files=2), {}),
    "gadget4": (partial(writers.write_hdf5, code="gadget4"), {}),
    "swift": (partial(writers.write_hdf5, code="swift"), {}),
    "npy": (writers.write_npy, LIST),
    "text": (writers.write_text, LIST),
    "tipsy": (writers.write_tipsy, LIST),
}


@pytest.fixture(params=FORMATS)
def sample(request, tmp_path):
    """A file's bytes, and a function that measures other bytes in their place, giving None if they are refused."""
    write, options = FORMATS[request.param]
    path = write(tmp_path / "snap")

    def measure(data):
        path.write_bytes(data)
        try:
            return measure_snapshot(path, mesh=8, bins="unit", threads=1, **options)
        except InputError as error:
            assert str(error).startswith(str(path))
            assert "\n" not in str(error)
            return None

    return path.read_bytes(), measure


def test_truncation_gives_the_whole_result_or_an_error(sample):
    data, measure = sample
    whole = measure(data)
    for length in [*range(12), *np.random.default_rng(0).integers(len(data), size=CASES // 2)]:
        if (result := measure(data[:length])) is None:
            continue
        if whole.snapshot.format == "text list":  # It has no count, so a cut between rows cannot be seen.
            assert result.snapshot.count == len(data[:length].splitlines()) - 1
        else:
            assert result.power.p_raw.tolist() == whole.power.p_raw.tolist()


def test_corruption_gives_a_finite_result_on_all_particles_or_an_error(sample):
    data, measure = sample
    whole = measure(data)
    rng = np.random.default_rng(1)
    for _ in range(CASES):
        damaged = bytearray(data)
        start = int(len(data) ** rng.random()) - 1 if rng.random() < 0.7 else rng.integers(len(data))  # Headers most.
        width = min(rng.choice([1, 4, 8]), len(data) - start)
        damaged[start : start + width] = (rng.bytes(width), b"\xff" * width, bytes(width))[rng.integers(3)]
        if (result := measure(damaged)) is not None:
            assert all(np.isfinite(column).all() for column in result.power.columns().values())
            assert abs(result.snapshot.count - whole.snapshot.count) <= (whole.snapshot.format == "text list")
