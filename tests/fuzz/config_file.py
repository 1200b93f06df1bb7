"""Config files: reading, typing, merging over the defaults, and the schema."""

from pathlib import Path

from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.recipes import run_description

ROOT = Path(__file__).parents[2]
RUN = b"""\
preset: smoke
library: [eds_n-1_grid]
runs:
  mine: &base
    label: "a \\u03a9"
    omega_m: 0,4
    spectrum: {gamma: 0,21, sigma_8: 9D-1}
    box: 200
    seed: 5
    outputs: [0.5, 1]
  twin: {<<: *base, phases: reversed, published: {steps: 3}}
  lcdm_small:
    spectrum: {table: ~/p.txt, z: 1, k_unit: 1/Mpc, h: 0.7}
gadget4: {binary: ./G4, launcher: [srun, -n]}
"""


def seeds():
    yield RUN
    yield RUN.decode().replace("  ", "\t").encode("utf-16")
    yield b'{"cuts": {"min_modes": 10}, "fit": {"library": false}, "library": "all", "initial": {"order": 2}}'
    yield from (path.read_bytes() for path in sorted(ROOT.glob("examples/*/config.yaml")))


def parse(content, folder):
    (folder / "config.yaml").write_bytes(content)
    config = load_config([folder / "config.yaml"], {}, folder)
    for name in config["runs"]:
        run_description(config, name)
