"""What the figures and the report of every calibration share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from halofit_lab.analysis.calibration.rows import K_UNIT, Tables
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.io.coefficients import read_formula
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.page import render
from halofit_lab.plotting.style import redshift_text
from halofit_lab.plotting.ticks import tick_decades

X_LABEL = r"$k / k_\mathrm{Ny}$"


class Report(NamedTuple):
    """One method's figures and page. Their `Tables` are those of the folder `fit`, and the settings of the `runs`."""

    figures: Mapping[str, tuple[Callable[[Tables], pd.DataFrame], Callable[[pd.DataFrame], Figure]]]
    captions: Mapping[str, tuple[str, str]]
    template: Traversable
    values: Callable[[Any, Mapping[str, Any], Tables], dict[str, Any]]  # From the formula, for the template's blocks.

    def plots(self, names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
        tables = _tables(inputs)
        for make_table, draw in (self.figures[name] for name in names):
            yield Plot(make_table(tables), draw, K_UNIT)

    def page(self, inputs: Inputs) -> str:
        coefficients, fit = read_formula(inputs["fit/coefficients.json"])
        provenance = inputs.json("provenance.json")
        return render(
            self.template,
            layout=files(__package__) / "report.html.j2",
            fit=fit,
            ranges=pd.DataFrame(fit["calibrated"], index=["lowest", "highest"]).reset_index(names=""),
            images={image.stem: image for image in inputs.matching("figures/*.png")},
            captions=self.captions,
            versions=provenance["versions"],
            archive_note=provenance["archive_note"],
            **self.values(coefficients, fit, _tables(inputs)),
        )


def _tables(inputs: Inputs) -> Tables:
    runs = pd.DataFrame.from_dict(inputs.json("provenance.json")["settings"]["runs"], orient="index")
    return {path.stem: read_frame(path) for path in inputs.matching("fit/*.csv")} | {"runs": runs}


def ratio_panel(axes: drawing.Axes, reach: float, **settings: object) -> None:
    axes.set(xscale="log", ylim=(1 - reach, 1 + reach), **settings)
    tick_decades(axes.xaxis)
    axes.axhline(1, color="black", lw=0.6)


def redshift_keys(figure: Figure, colours: dict[float, ColorType]) -> None:
    """A legend of the epochs. If there are none, the first panel says so instead."""
    if colours:
        drawing.add_legend(figure, [drawing.point_key(f"z = {redshift_text(a)}", c) for a, c in colours.items()], 6)
    else:
        drawing.mark_absent(figure.axes[0])
