"""GADGET's formats 1 and 2. A file may be followed by the mark PART and a second one."""

import tempfile
from pathlib import Path

import numpy as np

from support import one_state, writers
from support.reading_snapshots import read_in_every_way

_MARK = b"PART"


def parse(content, folder):
    first, _, second = content.partition(_MARK)
    (folder / "ics.0").write_bytes(first)
    (folder / "ics.1").write_bytes(second)
    read_in_every_way(folder / "ics.0", **({"box": 50.0, "length_unit": "Mpc/h"} if len(content) % 3 == 1 else {}))


def seeds():
    for seed in range(24):
        with tempfile.TemporaryDirectory() as folder:
            one_state.write_binary(one_state.State(4), Path(folder), np.random.default_rng(seed))
            yield _MARK.join(path.read_bytes() for path in sorted(Path(folder).iterdir()))
    with tempfile.TemporaryDirectory() as folder:
        yield writers.write_binary(Path(folder, "three_types")).read_bytes()
