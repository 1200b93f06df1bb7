"""The two studies, on made-up archives whose dependence on each choice is known."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.paper.figures import findings as findings_figure
from halofit_lab.analysis.paper.findings import findings
from halofit_lab.analysis.paper.published import RMS_QUANTITIES
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.models.hklm import hklm_spectrum
from halofit_lab.power.discreteness import shot_delta2
from support.made_up_results import LIBRARY, library_run
from support.result_files import draw, every_file

pytestmark = pytest.mark.filterwarnings("error")

LIBRARIES = [(side, 0.064, load) for side in (128, 256) for load in ("glass", "grid")]
SHARPER = [(128, 0.032, "grid"), (128, 0.016, "grid")]


def run_study(name, folder, variants, delta2):
    """`delta2(run, linear, k)` is the clustering, to which shot noise is added."""
    for side in (128, 256):
        path = folder / f"side{side}" / "glass" / "power.csv"
        write_csv(
            path, {"k": np.geomspace(1, 1e5, 50), "p_raw": np.ones(50), "shot_noise": np.ones(50)}, {"side": side}
        )
    for number, (side, softening, load) in enumerate(variants):
        changes = {"softening": softening, "load": load, "outputs": [0.4, 0.5]}
        run, m = library_run("eds_n0_grid", side, **changes), 2 ** np.arange(1 / 12, np.log2(8 * side), 1 / 6)
        k = m * run.k_box
        raw = {a: delta2(run, run.spectrum_at(a), k) + shot_delta2(m, side) for a in run.outputs}
        epochs = [pd.DataFrame({"a": a, "k": k, "p_raw": 2 * np.pi**2 * raw[a] / k**3}) for a in raw]
        record = folder / str(number) / "record.json"
        write_csv(record.with_name("power.csv"), pd.concat(epochs).assign(modes=1000, fold=1))
        settings = LIBRARY["eds_n0_grid"] | changes | {"name": "run", "side": side}
        record.write_text(json.dumps({"format_version": 1, "settings": settings}))
    draw(f"paper.convergence.{name}", "figure", folder, every_file(folder)["inputs"])
    return read_frame(folder / "figure.csv"), read_frame(folder / "tables" / "figure.csv")


def known_slope(side, softening, load):
    return 1.2 + 0.04 * (side == 256) + 0.03 * math.log2(0.064 / softening) + 0.02 * (load == "glass")


def on_a_line(run, linear, k, slope=None):
    slope = slope or known_slope(run.side, run.softening, run.load)
    return hklm_spectrum(k, lambda k_l: np.minimum(30 * linear.delta2(k_l) ** slope, 30 * linear.delta2(k_l) ** 2))


def test_each_cause_moves_the_slope_by_what_was_put_in(tmp_path):
    table, summary = run_study("stable_clustering", tmp_path, LIBRARIES + SHARPER, on_a_line)
    slopes = table.query("series == 'slope' and power == 'subtracted'")
    assert list(slopes.y) == approx(
        [known_slope(row.side, row.softening, row.load) for row in slopes.itertuples()], abs=1e-3
    )
    (row,) = summary.itertuples()
    assert (row.shift_softening, row.shift_load) == approx((0.06, 0.02), abs=0.005)
    assert row.shift_subtraction > 0  # Shot noise is steeper than the clustering.
    assert row.slope - row.error <= known_slope(256, 0.064, "grid") + 0.01
    assert row.slope + row.error >= known_slope(256, 0.016, "glass") - 0.02


def test_a_shorter_softening_length_is_not_counted_again_as_more_particles(tmp_path):
    def shift(per_halving):
        def delta2(run, linear, k):
            return on_a_line(run, linear, k, 1.2 + per_halving * math.log2(run.side / run.softening / 4000))

        return run_study("stable_clustering", tmp_path, LIBRARIES + SHARPER, delta2)[1].shift_particles.item()

    assert shift(0.1) == approx(shift(0), abs=0.02)


def test_no_slope_is_averaged_until_every_cause_is_measured(tmp_path):
    assert run_study("stable_clustering", tmp_path, LIBRARIES, on_a_line)[1].empty


def test_the_error_of_the_cut_is_what_was_put_in(tmp_path):
    def biased(run, linear, k):
        return 20 * linear.delta2(k) ** 0.6 * {128: 0.95, 256: 1}[run.side] * (0.9 if run.softening > 0.05 else 1)

    summary = run_study("resolution_cut", tmp_path, LIBRARIES + SHARPER, biased)[1]
    corrected = summary.query("power == 'corrected'").set_index("test")
    assert corrected.reference.to_dict() == {"particles": "256³", "softening": "f = 0.016"}
    assert corrected["median"].to_dict() == approx({"particles": -0.05, "softening": -0.1}, abs=1e-3)


@pytest.mark.parametrize(("slope", "stable", "papers"), [(1.6, "within", "outside"), (1.1, "outside", "within")])
def test_the_findings_follow_the_averaged_slope(slope, stable, papers):
    headline = pd.DataFrame({"quantity": [*RMS_QUANTITIES, "nonlinear_slope"], "n": -1.0, "paper": 1.0})
    summary = pd.DataFrame({"n": [-1.0], "slope": slope, "error": 0.2})
    text = findings(headline.assign(paper_cuts=np.nan, resolved=np.nan), {"stable_clustering": summary})[2].text
    assert f"Stable clustering lies {stable} those errors. The paper's slope lies {papers} those" in text


def test_the_opening_figure_shows_the_averaged_slope_with_its_error():
    headline = pd.DataFrame({"quantity": [*RMS_QUANTITIES, *["nonlinear_slope"] * 4]})
    for column in ("paper", "paper_cuts", "resolved"):
        headline = headline.assign(**{column: 1.0, f"{column}_error": 0.01})
    slopes = findings_figure.draw(headline, pd.DataFrame({"n": [-1.0], "slope": 1.7, "error": 0.2})).axes[1]
    [(x, low), (_, high)] = slopes.collections[0].get_segments()[0]
    assert (low, high) == approx((1.5, 1.9))
    assert slopes.get_xticklabels()[round(x)].get_text() == "n = −1"
    assert slopes.get_ylim()[1] > high
