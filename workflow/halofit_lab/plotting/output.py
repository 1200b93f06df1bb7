"""Writes a figure's images. The same drawing always gives the same bytes."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from halofit_lab.io.atomic import atomic_path
from halofit_lab.plotting.style import RC_PARAMS


@contextmanager
def figure_style() -> Iterator[None]:
    # "default" undoes the user's matplotlibrc.
    with matplotlib.style.context(["default", RC_PARAMS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A user's label may be in any script.
        yield


def write_images(draw: Callable[[], Figure], pdf: Path, png: Path) -> None:
    with figure_style():
        figure = draw()
        with atomic_path(png) as partial:
            figure.savefig(partial, metadata={"Software": None})
        figure.set_layout_engine("none")  # Keeps the layout just found, which is half of the cost.
        with atomic_path(pdf) as partial:
            figure.savefig(partial, metadata={"CreationDate": None, "Creator": None, "Producer": None})
