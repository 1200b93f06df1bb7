"""The `--out` and `--plot` files of a command."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import atomic_path, require_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def output_file(text: str) -> Path | None:
    """The type of `--out`. None, for `-`, stands for standard output."""
    return None if text == "-" else Path(text)


def check_outputs(out: Path | None, plot: Path | None, *inputs: Path) -> None:
    """Refuse, before any work, a file that cannot be written or that would replace an input."""
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"--plot is {plot}. End it with one of {', '.join(PLOT_SUFFIXES)}.")
    taken = {os.path.realpath(path) for path in inputs}
    for option, path in (("--out", out), ("--plot", plot)):
        if path is None:
            continue
        if os.path.realpath(path) in taken:
            raise InputError(f"{option} would overwrite {path}, which this command also uses. Choose another name.")
        taken.add(os.path.realpath(path))
        if path.exists() and not path.is_file():
            raise InputError(f"{option} is {path}, which is not a regular file. Give a file name.")
        require_writable(path.parent, f"{option} {path}")


@contextmanager
def plot_written(path: Path | None, draw: Callable[["Figure"], None]) -> Iterator[None]:
    """Let `draw` fill a figure, which appears at `path` only if the block succeeds too. No path, no drawing."""
    if path is None:
        yield
        return
    from matplotlib.figure import Figure  # Slow to import, and most calls draw nothing.

    from halofit_lab.plotting.output import figure_style

    with atomic_path(path) as partial:
        with figure_style():
            figure = Figure(figsize=(5, 4.5), layout="constrained")
            draw(figure)
            figure.savefig(partial)
        yield
