"""The paper's cuts as we read them, and its headline numbers under them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.cuts import passes_paper_cuts
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.claims.ledger import CORRECTED_CLAIMS
from halofit_lab.analysis.paper.headline import headline_table
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults, with_paper_cuts
from halofit_lab.analysis.paper.pd96_refit import pd96_at, refit_pd96
from halofit_lab.models.pd96 import PUBLISHED
from support.made_up_results import library_run


def kept(name, harmonics, raw_over_noise, a=1.0):
    run = library_run(name, 256, load="grid")
    columns = {"run": name, "a": a, "k": np.multiply(harmonics, run.k_box), "delta2_noise": 3.0}
    columns["delta2_linear"] = np.square(harmonics)
    rows = with_paper_cuts(pd.DataFrame(columns | {"delta2_raw": np.multiply(raw_over_noise, 3.0)}), run)
    assert list(rows.delta2) == approx([3 * (ratio - 1) for ratio in raw_over_noise])
    return list(rows.resolved)


def test_what_is_left_must_exceed_the_noise_and_for_cdm_by_a_tenth():
    assert kept("eds_n-1_glass", [10, 20, 30], [2.2, 2.05, 1.95]) == [True, True, False]
    assert kept("lcdm_small", [10, 20, 30], [2.2, 2.05, 1.95]) == [True, False, False]


def test_softening_ends_the_range_at_the_papers_1700():
    assert kept("eds_n-1_glass", [1650, 1750], [9, 9]) == [True, False]


def test_the_peak_of_the_load_is_not_taken_for_clustering():
    assert kept("eds_n-1_glass", [100, 200, 300], [5, 1.2, 2.4]) == [True, False, False]


def test_low_density_runs_count_from_the_first_epoch_that_is_drawn():
    assert [kept("open_n-1", [10], [9], a) for a in (0.5, 0.6)] == [[False], [True]]


def test_a_quieter_glass_has_the_threshold_of_the_papers():
    run = library_run("lcdm_small", 256)
    rows = pd.DataFrame({"a": [0.5, 1], "k": 128 * run.k_box, "delta2_noise": 0.002, "delta2_raw": [0.22, 0.24]})
    assert list(passes_paper_cuts(rows, run)) == [False, True]  # Eq. 38 gives 0.2076 there, and CDM needs a tenth more.


def test_beyond_half_the_nyquist_wavenumber_a_point_must_match_the_last_output():
    run, harmonics = library_run("eds_n-1_grid", 256), np.array([20, 60, 70, 100, 200])
    rows = pd.concat(
        [pd.DataFrame({"a": a, "k": harmonics * run.k_box, "delta2_linear": (a * harmonics) ** 2}) for a in (0.5, 1)],
        ignore_index=True,
    )
    errors = [1, 0.5, 0.89, 0.91, 1.12, *[1] * 5]
    rows = rows.assign(delta2_noise=0.0, delta2_raw=rows.delta2_linear**0.7 * errors)
    assert list(passes_paper_cuts(rows, run)) == [True, True, False, True, False, *[True] * 5]


@pytest.fixture
def paper_cuts(results):
    return PaperCutResults.like(results)


def test_c22_is_held_to_three_per_cent_only_by_the_papers_method(results, paper_cuts):
    check = CORRECTED_CLAIMS["C22"].check
    assert check(paper_cuts).verdict == "reproduced"
    for each in (results, paper_cuts):
        each.spectra["delta2"] *= 1.06
    assert (check(results).verdict, check(paper_cuts).verdict) == ("reproduced", "not resolved")


def test_the_cut_on_self_similarity_cannot_make_c10_pass(results):
    check = CORRECTED_CLAIMS["C10"].check
    assert check(PaperCutResults.like(results)).verdict == "reproduced"
    rows = results.spectra
    rows["delta2_raw"] = rows.delta2_noise + rows.delta2 * np.where(rows.delta2 > 5, rows.a, 1)
    assert check(PaperCutResults.like(results)).verdict == "not reproduced"


def test_the_refit_of_pd96_recovers_a_shifted_formula(results):
    rows = results.fit_rows.dropna(subset="n")
    assert pd96_at(rows, PUBLISHED) == approx(rows.delta2_pd96.to_numpy(), rel=1e-3)  # Found by interpolation.
    shifted = pd96_at(rows, PUBLISHED * [[1.3, 0.8, 1.1, 1, 0.7], [1, 1.2, 1, 0.5, 1]])
    assert abs(shifted / rows.delta2_pd96 - 1).max() > 0.3
    assert pd96_at(rows, refit_pd96(rows.assign(delta2=shifted))) == approx(shifted, rel=0.005)


def test_runs_that_follow_the_papers_formulas_give_its_headline_numbers(results, paper_cuts, tmp_path):
    table = headline_table(results, paper_cuts, Inputs(tmp_path, []))
    slopes = table[table.quantity == "nonlinear_slope"]
    assert list(slopes.paper) == [1.05, 0.87, 1.08, 0.99]
    assert list(slopes.paper_cuts) == approx(list(slopes.paper), abs=0.4)
    rms = table.set_index("quantity").filter(like="rms", axis=0)
    assert list(rms.paper) == [0.086, 0.086, 0.54, 0.56, 0.12]
    published, refitted, *older, pd96_refitted = rms.paper_cuts
    assert refitted < published < 0.15
    assert min(older) > 1.5 * published
    assert refitted < pd96_refitted < min(older)
