"""A linear table in any format, as a run reads it. The first byte chooses the options."""

import gzip
from pathlib import Path

import numpy as np

from fuzz.spectrum_seeds import DATA, numpy_seeds, random_seeds, shortened
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.spectrum_entry import read_spectrum_entry

OPTIONS = [
    {},
    {"z": 0},
    {"columns": [2, 3]},
    {"columns": ["k", "P"], "delta2": True},
    {"log": "10"},
    {"k_unit": "1/Mpc", "h": 0.7},
    {"sigma_8": 0.8},
]
COSMOSIS = len(OPTIONS)  # The content is then a folder's files, with form feeds between them.
SECTION = ("z.txt", "k_h.txt", "p_k.txt", "values.txt")


def parse(content: bytes, folder: Path) -> None:
    choice, path = content[0] % (COSMOSIS + 1) if content else 0, folder / "table"
    if choice == COSMOSIS:
        path = folder
        for name, part in zip(SECTION, content[1:].split(b"\f") + [b""] * len(SECTION), strict=False):
            (folder / name).write_bytes(part)
    else:
        path.write_bytes(content[1:])
    today = read_spectrum_entry({"table": str(path), **OPTIONS[choice % COSMOSIS]}, Cosmology(0.3, 0.7), None)
    assert np.isfinite(today.spectrum.p).all() and today.notes


def seeds():
    texts = [shortened(path) for path in sorted((DATA / "linear").glob("*.t[xs][tv]"))]
    for content in (*texts, gzip.compress(texts[0]), *numpy_seeds(), *random_seeds(), b"z k P\n" + b"0 1 2\n1 1 2\n"):
        yield b"\0" + content
    yield b"\4log10(k) log10(P)\n-2 4\n-1 3.7\n0 1.8\n1 -0.6\n"
    yield bytes([COSMOSIS]) + b"# z\n0\n1\n\f# k_h\n.01\n.1\n1\n10\n\f9 8 7 1\n4 3 2 .5\n\fz_cosmosis_order_k_h\n"
