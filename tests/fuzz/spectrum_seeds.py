"""Small, good files from which both targets for spectra start."""

import io
import tempfile
from pathlib import Path

import numpy as np

from support.spectrum_writers import K, P, random_file

DATA = Path(__file__).parents[1] / "data" / "spectra"
_K, _P = K[::15], P[::15]


def shortened(path):
    """The header and a few rows, since short inputs are tried faster."""
    lines = path.read_bytes().splitlines(keepends=True)
    return b"".join(lines[: sum(line.startswith(b"#") for line in lines) + 6])


def numpy_seeds():
    for save in (
        lambda stream: np.save(stream, [_K, _P]),
        lambda stream: np.save(stream, np.rec.fromarrays([_K, _P + 0j], names="k,P")),
        lambda stream: np.savez(stream, k=_K, z=[0, 1], P=[_P, _P / 3], h=0.7, units="1/Mpc"),
    ):
        save(stream := io.BytesIO())
        yield stream.getvalue()


def random_seeds():
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(40):
            yield random_file(Path(folder), np.random.default_rng(seed), _K, _P)[0].read_bytes()
