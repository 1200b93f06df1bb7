"""The splice, the fit and the error bar of a survey, on made-up data whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.calibration.survey.error_bar import error_bar, error_parts, shared_errors
from halofit_lab.analysis.calibration.survey.regression import Form, select
from halofit_lab.analysis.calibration.survey.rows import formula_points, ladder_tables
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW
from halofit_lab.cosmology.variance import missing_variance
from halofit_lab.io.ladders import Ladder, read_ladder
from halofit_lab.models.pd96 import pd96
from halofit_lab.particles.ladder import ladder
from halofit_lab.particles.run import Run
from support.checkouts import REPOSITORY

UNIVERSE = Cosmology(0.3, 0.7)
PATTERN = Run("made_000", "", "user", UNIVERSE, EBW(0.2, 0.8), 1.0, 128, "grid", 0, 0.03, (0.3, 1.0))


def truth(k, a, run=PATTERN):
    return pd96(k, run.spectrum_at(a), run.cosmology, a)


def power_table(part, run):
    """A box lacks nonlinear power in proportion to its missing variance, and a control has 1% more than its twin."""
    k_lo = run.k_box * 2 ** (np.arange(6 * np.log2(4 * run.side)) / 6)
    k, tables = k_lo * 2 ** (1 / 12), []
    for a in run.outputs:
        delta2 = truth(k, a)
        lacking = missing_variance(run.spectrum_at(a), run.k_box) * delta2 / (1 + delta2) / (1 + k / 3)
        power = 2 * np.pi**2 * delta2 / k**3 * np.exp(0.01 * (part == "control") - lacking)
        tables.append(pd.DataFrame({"a": a, "k_lo": k_lo, "k": k, "modes": 1000, "p_raw": power}))
    return pd.concat(tables, ignore_index=True).assign(shot_noise=1e-3 * (run.box / run.side) ** 3)


@pytest.fixture(scope="module")
def tables():
    rungs = list(ladder(PATTERN, "default", doubled=True, controls=True))
    return ladder_tables(Ladder("made_000", {}, rungs, [power_table(part, run) for part, run, _ in rungs]))


def test_the_splice_has_the_volume_of_the_largest_box_and_the_reach_of_the_smallest(tables):
    for a, rows in tables["spectra"].query("kind == 'ladder'").groupby("a"):
        assert rows.k.min() < 0.02 and rows.k.max() > 20
        assert rows.delta2_raw.tolist() == approx(truth(rows.k.to_numpy(), a), rel=0.03)


def test_a_point_comes_from_the_largest_box_that_resolves_it(tables):
    today = tables["spectra"].query("kind == 'ladder' and a == 1 and k > 2")  # These have next to no shot noise.
    assert (today.k / today.k_nyquist).between(1.6, 3.2).all()


def test_the_checks_tell_a_spliced_box_from_a_bare_one(tables):
    for part in ("full", "doubled"):
        rows = tables["splice_checks"].query(f"part == {part!r}")
        assert rows.ln_spliced.abs().max() < 0.03 < 0.1 < rows.ln_unspliced.abs().max()


def test_the_controls_shift_is_a_shared_error(tables):
    assert shared_errors(tables).steps.tolist() == approx([0.01] * 6)


@pytest.mark.parametrize("name", ["planck_000", "prior_003"], ids=["near Planck", "sigma_8 = 2.6"])
def test_one_loop_theory_is_used_only_where_the_runs_bear_it_out(name):
    points = ladder_tables(read_ladder(REPOSITORY / f"results/archive/survey/ladders/{name}.json"))["spectra"]
    points["boost"], gaps = points.delta2_raw / points.delta2_linear, []
    for _, own in points.groupby("a"):
        runs, theory = own[own.kind == "ladder"], own[own.kind == "one loop"]
        gaps.extend(theory.boost - np.interp(theory.k, runs.k, runs.boost, np.nan, np.nan))
    assert np.isfinite(gaps).sum() >= 5
    assert np.nanmax(np.abs(gaps)) < 0.015


def test_the_error_bar_leaves_out_the_noise_of_a_ladder():
    rng, count = np.random.default_rng(0), 20_000
    once = pd.DataFrame({"cosmology": range(count), "a": 1, "bin": 0, "variance_0": np.exp(rng.uniform(-5, 7, count))})
    wrong = rng.normal(0, 0.02, count)
    ladders = [once.assign(kind="ladder", ln_held_out=wrong + rng.normal(0, 0.015, count)) for _ in range(2)]
    points = pd.concat([*ladders, once.assign(kind="design", ln_held_out=0.016)], ignore_index=True)
    bar = error_bar(error_parts(points, pd.DataFrame({"steps": [0.006] * 6, "splice": 0.0})))
    assert bar.held_out == approx([0.02] * 6, rel=0.1)
    assert bar.shared == approx([0.01] * 6, rel=0.1)


def test_the_fit_predicts_cosmologies_that_it_has_not_seen():
    rng, k, parts = np.random.default_rng(1), np.geomspace(0.02, 10, 20), []
    for name in range(16):
        omega_m, gamma, sigma_8 = rng.uniform((0.2, 0.15, 0.6), (0.6, 0.35, 1.1)) if name else (0.4, 0.25, 0.85)
        run = replace(PATTERN, cosmology=Cosmology(omega_m, 1 - omega_m), spectrum=EBW(gamma, sigma_8))
        for a in (0.4, 0.6, 1.0):
            rows = formula_points(k, run.spectrum_at(a), run.cosmology, a)
            parts.append(rows.assign(cosmology=name, delta2=truth(k, a, run), kind="ladder", error=0.003))
    unseen, points = pd.concat(parts[:3]), pd.concat(parts[3:], ignore_index=True)
    chosen = select(points, [Form(1, 1.0), Form(10, 1.0)])
    assert chosen.trials.query("chosen").terms.item() == 10
    formula = chosen.regression.formula(chosen.parameters, None)
    assert formula.delta2(unseen) == approx(unseen.delta2.to_numpy(), rel=0.02)
    assert chosen.held_out.std() > np.log(formula.delta2(points) / points.delta2).std()
