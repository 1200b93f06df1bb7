import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.ticks import tick_decades


def pixels(limits, tick):
    with figure_style():
        figure = Figure(figsize=(2, 2))
        axes = figure.add_subplot(xscale="log", yscale="log")
        tick(axes.xaxis)
        tick(axes.yaxis)
        axes.set(xlim=limits, ylim=(0.03, 70))  # After the ticks, as the figures do.
        axes.tick_params(which="both", labelbottom=False, labelleft=False)
        return np.frombuffer(FigureCanvasAgg(figure).print_to_buffer()[0], np.uint8).astype(int)


@pytest.mark.parametrize("limits", [(0.15, 25), (1.1e-3, 9.5e4)])
def test_the_minor_ticks_look_like_matplotlibs_own(limits):
    def own(axis):
        axis.set_major_locator(LogLocator(numticks=14))
        axis.set_minor_locator(LogLocator(subs=range(2, 10), numticks=14))

    assert np.abs(pixels(limits, tick_decades) - pixels(limits, own)).max() <= 2  # Of 255, where marks overlap.
    assert np.abs(pixels(limits, tick_decades) - pixels(limits, lambda axis: axis.minorticks_off())).max() > 100
