"""The manual's figures for the converged runs are those of the archive."""

import pytest

from halofit_lab.analysis.self_similar.pair_conservation import stable_clustering
from halofit_lab.analysis.self_similar.spectra import converged_power, scores, with_one_loop
from halofit_lab.analysis.self_similar.suite import read_suites
from support.checkouts import REPOSITORY
from support.manual import assert_rounded, page, row

SPECTRA, INFALL = page("docs/self-similar.md").split("**not converged**")[0].split("[The infall of pairs]")


@pytest.fixture(scope="module")
def suites():
    return read_suites(list((REPOSITORY / "results" / "archive" / "self_similar").glob("*/*")))


def test_the_reach_and_the_scores_of_each_spectrum(suites):
    table = scores(converged_power(suites)).set_index("n")
    assert list(table.index) == [-2, -1.5, -1, 0]
    for n, values in table.iterrows():
        assert_rounded(row(SPECTRA, f"{n:g}", f"{n:g}")[1:], values)


@pytest.mark.parametrize("n", [-1, 0])
def test_the_reach_of_the_infall(suites, n):
    infall = stable_clustering([suite for suite in suites if suite.n == n])
    assert_rounded(row(INFALL, str(n), str(n))[1:3], [infall.xi.max(), infall.h_error.min(), infall.h_error.max()])


def test_every_spectrum_agrees_with_one_loop_theory_within_its_errors(suites):
    power = converged_power(suites)
    for n, rows in power.groupby("n"):
        weak = with_one_loop(rows, n)
        assert len(weak) >= 3
        assert (abs(weak.one_loop - weak.delta2) < 2 * weak.error).all()
