"""A measured spectrum in any format, as a source reads it. The first byte chooses the settings."""

import json
from pathlib import Path

from fuzz.spectrum_seeds import DATA, numpy_seeds, random_seeds, shortened
from halofit_lab.analysis.paper.sources.power import table_power

NOISE = {"shot_noise": "included", "box": 100.0, "particles": 1000}
SETTINGS = [
    {"h": 0.7},
    {"z": [0.0], **NOISE},
    {"z": [0.0], "shot_noise": "subtracted", "h": 0.7},
    {"z": [0.0, 1.0], "k_unit": "1/Mpc", "h": 0.7, "mesh": 64, **NOISE},
    {"z": [0.0], "columns": {"k": 1, "delta2": 2, "shot_noise": 5}},
    {"k_unit": "h/Mpc"},
]


def parse(content: bytes, folder: Path) -> None:
    (folder / "table").write_bytes(content[1:])
    settings = SETTINGS[content[0] % len(SETTINGS) if content else 0]
    power = table_power({"measured": str(folder / "table"), "omega_m": 0.3, "k_max": 1.0, **settings})
    assert (power.rows["k"] > 0).all() and power.notes


def seeds():
    folder = DATA / "measured"
    lines = (folder / "gadget4_powerspec.txt").read_bytes().splitlines(keepends=True)
    blocks = [b"1\n4\n100\n256\n1\n" + b"".join(lines[start : start + 4]) for start in (5, 1228)]
    binned = json.loads((folder / "nbodykit_zero_noise.json").read_text())
    binned["power"]["data"] |= {"__shape__": [4], "__data__": binned["power"]["data"]["__data__"][:4]}
    contents = [shortened(path) for path in sorted(folder.iterdir()) if path.stem[:4] not in ("gadg", "nbod")]
    contents += [b"".join(blocks + lines[-3:]), b"".join(lines[5:10]), json.dumps(binned).encode()]
    contents += [b"k Pk0 Nmodes\n1 9 13\n2 8 33\n3 7 79\n", b"z k P\n0 1 2\n0 2 1\n1 1 1\n1 2 .5\n"]
    for content in (*contents, *numpy_seeds()):
        yield from (bytes([choice]) + content for choice in range(len(SETTINGS)))
    yield from (b"\2" + content for content in random_seeds())
