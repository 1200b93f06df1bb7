import matplotlib
import numpy as np
import pytest
from matplotlib.colors import same_color

from halofit_lab import __version__
from halofit_lab.analysis.paper.catalogue import FIGURES
from halofit_lab.analysis.paper.figures.numbered import RECIPES
from halofit_lab.io.frames import read_frame
from halofit_lab.pipeline.versions import commit
from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.series import pick
from halofit_lab.plotting.style import SHADE
from support.made_up_results import library_run, write_results
from support.result_files import draw, every_file, results_in

pytestmark = pytest.mark.filterwarnings("error")


def recipe(number):
    return RECIPES[list(FIGURES)[number - 1]]


def value_at(rows, x):
    return np.exp(np.interp(np.log(x), np.log(rows.x), np.log(rows.y)))


@pytest.mark.parametrize("number", range(1, 17))
def test_a_figure_reads_only_the_runs_that_the_catalogue_lists(number, results, full_library):
    names = list(FIGURES.values())[number - 1].select({name: run.family for name, run in results.runs.items()})
    table = recipe(number).table(results_in(full_library[0], [results.runs[name] for name in names]))
    assert len(table)
    assert table.drop(columns="density", errors="ignore").equals(
        recipe(number).table(results).drop(columns="density", errors="ignore")
    )


@pytest.mark.parametrize("number", [1, 3, 4, 5, 7, 8, 11, 14])
def test_a_figure_without_its_runs_says_so(number, tmp_path):
    with figure_style():
        drawn = recipe(number).draw(recipe(number).table(results_in(tmp_path)))
    assert all(
        any("no data" in text.get_text() for text in axes.texts)
        for axes in drawn.axes
        if axes.get_label() != "<colorbar>"
    )


# The expected spectra below were computed from the formulas of Smith et al. (2003) by an independent program.


@pytest.mark.parametrize(("number", "expected"), [(11, 92.6861), (12, 132.886), (13, 108.695)])
def test_power_law_curves_are_halofit_at_the_runs_density(number, expected, results):
    curve = pick(recipe(number).table(results), series="halofit", model="n = −1")
    assert value_at(curve, 10) * 10**2 == pytest.approx(expected, rel=1e-3)  # Interpolation between vertices.


def test_runs_that_follow_halofit_lie_on_it_at_every_epoch(results):
    ratios = pick(recipe(12).table(results), panel="over_published", resolved=True)
    assert sorted(set(ratios.a)) == [0.6, 0.7, 0.8, 0.9, 1.0]
    assert ratios.y.to_numpy() == pytest.approx(1, abs=1e-6)


def test_cdm_curves_are_halofit_at_each_epoch_and_its_terms_add_up(results):
    panel = pick(recipe(14).table(results), panel="ΛCDM")
    assert value_at(pick(panel, series="halofit", a=0.5), 1) == pytest.approx(5.83757, rel=2e-3)
    terms = sum(pick(panel, series=name).y.to_numpy() for name in ("quasi_linear_term", "halo_term"))
    assert terms == pytest.approx(pick(panel, series="halofit", a=1).y.to_numpy())


@pytest.mark.parametrize("number", [8, 14, 15])
def test_the_residuals_of_cdm_runs_show_an_excess_that_was_put_in(number, results):
    results.spectra["delta2"] *= 1.2
    residuals = pick(recipe(number).table(results), series="over_halofit")
    assert len(residuals) > 100 and residuals.y.to_numpy() == pytest.approx(1.2, rel=1e-5)


def test_the_hklm_plane_has_the_published_functions(results):
    table = pick(recipe(5).table(results), model="n = −1")
    for series, expected in {"jmw95": 521.640, "pd96": 419.590, "appendix_b": 331.872}.items():
        assert value_at(pick(table, series=series), 10) == pytest.approx(expected, rel=2e-3)
    measured = pick(table, series="measured", resolved=True).sort_values("x")
    assert value_at(measured, 10) == pytest.approx(331.872, rel=2e-3)


def test_stable_clustering_data_land_on_the_stable_clustering_line(results):
    rows = results.spectra.query("family == 'scale_free'")
    power = 100 * (rows.k / rows.k_0) ** (3 * (3 + rows.n) / (5 + rows.n))
    results.spectra = rows.assign(delta2_raw=power, delta2_noise=0.0)
    measured = pick(recipe(6).table(results), series="raw")
    assert list(measured.y) == pytest.approx([1, 9 / 7, 3 / 2, 9 / 5], abs=0.005)  # 1 + Delta^2 is not quite Delta^2.


def test_the_index_and_curvature_at_unit_sigma_are_those_of_table_4(tmp_path):
    rows = pick(recipe(9).table(results_in(tmp_path)), model="τCDM").sort_values("sigma")
    assert np.interp(1, rows.sigma, rows.n_eff) == pytest.approx(-1.850, abs=0.005)
    assert np.interp(1, rows.sigma, rows.curvature) == pytest.approx(0.305, abs=0.002)


def test_one_loop_points_have_the_known_value(tmp_path):
    rows = pick(recipe(16).table(results_in(tmp_path)), panel="Γ = 0.5", model="sigma_8 = 1", series="one_loop")
    assert value_at(rows, 0.1) == pytest.approx(1 + (556.202 - 1207.10) / 5791.52, abs=0.002)


def test_unresolved_points_are_hollow_and_their_range_is_shaded(results):
    results.spectra["resolved"] &= results.spectra.k < 1
    with figure_style():
        axes = recipe(14).draw(recipe(14).table(results)).axes[0]
    markers = [line for line in axes.lines if line.get_linestyle() == "None"]
    hollow = [line for line in markers if same_color(line.get_markerfacecolor(), "none")]
    assert min(line.get_xdata().min() for line in hollow) >= 1
    assert max(line.get_xdata().max() for line in markers if line not in hollow) < 1
    (band,) = axes.patches
    assert same_color(band.get_facecolor(), SHADE)
    assert band.get_x() == pytest.approx(1, rel=0.12)  # One bin.
    assert band.get_x() + band.get_width() == pytest.approx(axes.get_xlim()[1])


def test_the_files_are_the_same_bytes_whatever_the_time_or_the_users_style(tmp_path, monkeypatch):
    runs = [library_run("eds_n-2_glass", 16)]
    write_results(tmp_path, runs)

    def written(folder):
        image = draw("paper.figures.numbered", f"{folder}/fig03_glass_discreteness", tmp_path, inputs)
        return [image.with_suffix(suffix).read_bytes() for suffix in (".pdf", ".png", ".csv")]

    inputs = every_file(tmp_path)["inputs"]
    first = written("first")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1000")
    with matplotlib.rc_context({"lines.markersize": 20, "axes.grid": True, "savefig.bbox": "tight"}):
        assert written("second") == first
    assert all(f"halofit-lab {__version__}, commit {commit()}".encode() in image for image in first[:2])
    assert b"/Type3" not in first[0]
    table = read_frame(tmp_path / "first/fig03_glass_discreteness.csv")
    assert {"raw", "corrected", "shot_noise", "glass_noise"} <= set(table.series)
