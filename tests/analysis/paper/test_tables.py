import pytest

from halofit_lab.analysis.paper.catalogue import TABLES
from halofit_lab.analysis.paper.hklm_fits import appendix_b_delta2, refit_appendix_b, refit_rows
from halofit_lab.analysis.paper.tables import all_tables
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS
from support.made_up_results import ENERGY_ERROR


def test_our_values_stand_beside_the_papers(results):
    tables = all_tables(results)
    assert tuple(tables) == TABLES
    assert [len(table) for table in tables.values()] == [8, 8, 8, 4, 33, 8, 6]

    run = tables["table1"].set_index("run").loc["eds_n0_glass"]
    assert (run.steps, run.steps_paper, run.energy_error_pct_paper) == (77, 1443, 0.5)
    assert run.energy_error_pct == pytest.approx(100 * ENERGY_ERROR)
    assert run.delta2_kb == pytest.approx(0.003)

    model = tables["table4"].set_index("model").loc["SCDM"]
    assert (model.k_sigma_paper, model.n_eff_paper, model.curvature_paper) == (0.574, -1.455, 0.411)
    # Converged values from an independent program.
    assert (model.k_sigma, model.n_eff, model.curvature) == pytest.approx((0.57836, -1.45855, 0.41035), rel=1e-4)

    coefficients = tables["coefficients"].set_index("name")
    assert coefficients.published["a_0"] == 1.4861
    assert coefficients.held["mu_0"]
    assert ((coefficients.change == 0) == coefficients.held).all()


@pytest.mark.parametrize("n", PUBLISHED_FITS)
def test_the_refit_of_appendix_b_recovers_a_shifted_curve(n, results):
    rows, published = refit_rows(results.spectra, n), PUBLISHED_FITS[n]
    shifted = appendix_b_delta2(rows, n, published._replace(c=0.93 * published.c, beta=1.2 * published.beta))
    assert abs(shifted / rows.delta2 - 1).max() > 0.2
    refitted = refit_appendix_b(rows.assign(delta2=shifted), n)
    assert appendix_b_delta2(rows, n, refitted) == pytest.approx(shifted, rel=0.02)  # The priors pull a little.


def test_a_handful_of_points_is_not_refitted(results):
    assert refit_appendix_b(refit_rows(results.spectra, -1).head(5), -1) is None
