"""A user's data on the paper's figures."""

from dataclasses import replace

import numpy as np
import pytest

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.catalogue import FIGURES, OVERLAID_INDICES, overlaid_figures
from halofit_lab.analysis.paper.figures import numbered
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.errors import InputError
from halofit_lab.plotting.drawing import NO_DATA
from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.series import pick
from halofit_lab.steps import source_summary
from support.made_up_results import LIBRARY, library_run, write_results
from support.result_files import every_file

LABEL = r"_mine $\oops{$"
CDM = {"omega_m": 0.3, "linear": {"table": "linear.txt"}}

pytestmark = pytest.mark.filterwarnings("error")


def plot_with_a_copy(folder, original, figure, *, alone=False):
    """The figure with a run of the library, and the same run again as the user's own."""
    run = library_run(original, 64)
    mine = replace(run, name="mine", family="user", label=LABEL)
    write_results(folder, [mine] if alone else [run, mine], all_resolved=True)
    fit, own = folder / "fit", folder / "sources" / "mine"
    files = {"points": fit / "points.csv", "coefficients": fit / "coefficients.json"}
    source_summary.main(name="mine", min_modes=100, **files, out_points=own / "points.csv", out_summary=own / "s.json")
    (plot,) = numbered.plots([figure], Inputs(*every_file(folder).values()))
    return plot


def markers(axes, overlaid):
    lines = [line for line in axes.lines if line.get_marker() != "None" and (line.get_marker() == "X") == overlaid]
    return np.vstack([np.empty((0, 2)), *(line.get_xydata() for line in lines)])


@pytest.mark.parametrize(
    ("original", "number"),
    [
        ("lcdm_small", 15),
        ("scdm_large", 14),
        ("taucdm_large", 14),
        ("ocdm_small", 8),
        ("open_n-1", 7),
        ("flat_n0", 13),
        ("eds_n-1.5_grid", 5),
    ],
)
def test_a_copy_of_a_library_run_lands_on_that_runs_own_markers(original, number, tmp_path):
    figure = list(FIGURES)[number - 1]
    assert overlaid_figures(LIBRARY[original] | {"family": "user", "overlay": [f"fig{number}"]}) == [figure]
    plot = plot_with_a_copy(tmp_path, original, figure)
    with figure_style():
        drawn = plot.draw(plot.table)
        drawn.draw_without_rendering()
    shown = [(markers(axes, False), markers(axes, True), axes) for axes in drawn.axes]
    shown = [each for each in shown if "halo_model" not in each[2].get_label()]  # Users' data have no halo model.
    assert any(len(library) for library, _, _ in shown)
    for library, mine, axes in (each for each in shown if len(each[0])):
        assert np.isclose(library[:, None], mine, rtol=1e-6, atol=0).all(axis=2).sum() > 5
        assert np.all((mine > axes.viewLim.min) & (mine < axes.viewLim.max))
    assert drawn.legends[-1].get_texts()[0].get_text().startswith(LABEL)
    assert set(pick(plot.table, series="overlay").label) == {LABEL}


def test_without_the_library_the_panel_shows_the_users_data_alone(tmp_path):
    plot = plot_with_a_copy(tmp_path, "lcdm_small", "fig15_cdm_small_box", alone=True)
    with figure_style():
        panels = {axes.get_label(): axes for axes in plot.draw(plot.table).axes}
    assert [name for name, axes in panels.items() if NO_DATA not in [text.get_text() for text in axes.texts]] == [
        "ΛCDM",
        "over_halofit, ΛCDM",
    ]
    measured, halofit = (
        pick(plot.table, series=name, panel="ΛCDM").y.to_numpy() for name in ("overlay", "overlay_halofit")
    )
    np.testing.assert_allclose(measured, halofit, rtol=1e-6)  # These data were made from halofit.


@pytest.mark.parametrize(
    ("entry", "figure", "message"),
    [
        (CDM, "fig09", "fig09, which can show no data of yours. Choose fig08 or fig14 or fig15"),
        (CDM, "fig11", "fig11, which can show only power laws"),
        (CDM, "fig17", "figures are fig01 to fig16"),
        ({"omega_m": 1, "spectrum": {"n": -1}}, "fig15", "not power laws. Choose fig05 or fig11"),
        ({"omega_m": 0.3, "linear": {"n": -1}}, "fig12", "open universe. Choose fig07 or fig13"),
        ({"omega_m": 1, "spectrum": {"n": -1.2}}, "fig11", "No figure of the paper can show"),
        (LIBRARY["lcdm_large"], "fig15", "`family` already decides"),
    ],
)
def test_a_figure_that_cannot_show_the_data_is_refused(entry, figure, message):
    with pytest.raises(InputError, match=message):
        overlaid_figures(entry | {"overlay": [figure]})


def test_the_catalogue_admits_the_indices_that_the_figures_have():
    assert OVERLAID_INDICES == INDICES
