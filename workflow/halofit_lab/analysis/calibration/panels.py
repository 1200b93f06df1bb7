"""What the figures of both calibrations are drawn with."""

from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from halofit_lab.plotting import drawing
from halofit_lab.plotting.style import redshift_text
from halofit_lab.plotting.ticks import tick_decades

X_LABEL = r"$k / k_\mathrm{Ny}$"


def ratio_panel(axes: drawing.Axes, reach: float, **settings: object) -> None:
    axes.set(xscale="log", ylim=(1 - reach, 1 + reach), **settings)
    tick_decades(axes.xaxis)
    axes.axhline(1, color="black", lw=0.6)


def redshift_keys(figure: Figure, colours: dict[float, ColorType]) -> None:
    """With no epochs, the first panel says that there are no data."""
    if colours:
        drawing.add_legend(figure, [drawing.point_key(f"z = {redshift_text(a)}", c) for a, c in colours.items()], 6)
    else:
        drawing.mark_absent(figure.axes[0])
