"""`halofit-lab simulate`: evolve a snapshot under gravity."""

import argparse
import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from halofit_lab.cli.options import Parser, positive_float, positive_int
from halofit_lab.particles.nbody.accuracy import LEVELS

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, about {remaining} left"
_SECONDS_BETWEEN_LOG_LINES = 30


def _parser() -> argparse.ArgumentParser:
    parser = Parser("simulate", "Evolve a snapshot under gravity. After an interruption, the same command carries on.")
    add = parser.add_argument
    add("ics", type=Path, metavar="ICS", help="a snapshot in GADGET's HDF5 layout, with its cosmology and units")
    add("--outputs", type=positive_float, nargs="+", required=True, metavar="A", help="scale factors to write")
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the snapshots and diagnostics.json")
    add("--softening", type=positive_float, default=0.064, metavar="F", help="in particle spacings (default: 0.064)")
    add("--accuracy", choices=LEVELS, default="default", help="trades speed for error")
    add("--threads", type=positive_int, metavar="N", help="default: every core; results do not depend on it")
    add("--checkpoint", type=Path, metavar="FILE", help="where to keep the checkpoint (default: in DIR)")
    return parser


def main(argv: Sequence[str]) -> int:
    options = _parser().parse_args(argv)
    # Imported late, so that --help and usage errors are instant.
    gc.disable()  # Searching a fresh import of numba for garbage, now and at exit, costs a fifth of a second.
    from tqdm import tqdm

    from halofit_lab.engines.treepm import evolve

    gc.freeze()
    gc.enable()

    pause = 0.2 if sys.stderr.isatty() else _SECONDS_BETWEEN_LOG_LINES
    with tqdm(
        total=1.0, bar_format=_BAR, mininterval=pause, maxinterval=pause, miniters=0, delay=pause, leave=False
    ) as bar:

        def show(a: float, done: float) -> None:
            bar.set_description_str(f"a = {a:.3f}", refresh=False)
            bar.update(done - bar.n)

        diagnostics = evolve(
            options.ics,
            options.outputs,
            options.out,
            softening=options.softening,
            accuracy=options.accuracy,
            threads=options.threads,
            checkpoint=options.checkpoint,
            progress=show,
        )
    print(
        f"Wrote {len(diagnostics['outputs'])} snapshots to {options.out} after {diagnostics['steps']} long steps "
        f"({diagnostics['substeps']} in all). Energy error: {diagnostics['energy_error']:.2%}.",
        file=sys.stderr,
    )
    return 0
