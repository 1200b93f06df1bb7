from dataclasses import replace

import numpy as np
import pytest

from halofit_lab.analysis.paper.claims.finding import all_hold
from halofit_lab.analysis.paper.claims.ledger import CORRECTED_CLAIMS, FORMULA_CLAIMS, RAW_CLAIMS, judge_both_ways
from halofit_lab.analysis.paper.published import CDM_MODELS, INDICES, spectral_parameter_grid
from halofit_lab.io.frames import read_frame
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halo_model import halo_model
from support.made_up_results import LIBRARY, library_run, write_results
from support.result_files import judge, results_in

SIMULATION_CLAIMS = RAW_CLAIMS | CORRECTED_CLAIMS


def scattered_grid():
    grid = spectral_parameter_grid()
    return grid.assign(curvature=grid.curvature + 0.02 * grid.gamma)


# For each claim about formulas, an argument under which it is false.
FALSE_FORMULAS = {
    "C1": {"lcdm": CDM_MODELS["lcdm"]._replace(table4=(0.312, -1.550, 0.384))},
    "C2": lambda n: 1 - 0.31 * (3 + n),
    "C3": dict.fromkeys(INDICES, 1.5),
    "C4": dict(zip(INDICES, (1, 0.9375, 0.875, 0.75), strict=True)),  # Ma & Fry's own slopes at epsilon = 0.4.
    "C5": replace(SMITH03, nu_0=-20),
    "C6": scattered_grid,
    "C7": replace(SMITH03, beta_0=SMITH03.beta_0 + 1),
    "C8": lambda n: -1.6 - n,
}


def scale(column, where, factor):
    """Spoils results by multiplying one column in the rows that match a query."""

    def spoil(results):
        rows = results.spectra
        rows[column] = rows[column].where(~rows.eval(where), rows[column] * rows.eval(factor))

    return spoil


def noisy_glass(results):
    results.glass_power["p_raw"] = results.glass_power.shot_noise


def biased_estimator(results):
    results.estimator_check["p_mesh"] *= 1.02


def leaky_run(results):
    results.diagnostics["open_n0"]["energy_error"] = 0.021


def perfect_pd96(results):
    results.spectra["delta2_pd96"] = results.spectra.delta2


def towards_the_halo_model(results, **shares):
    """Moves each model's runs that share of the way, in ln Delta^2."""
    for name, rows in results.spectra.query("family.str.startswith('cdm') and a == 1").groupby("run"):
        halo = halo_model(rows.k.to_numpy(), results.runs[name].spectrum, results.runs[name].cosmology)
        results.spectra.loc[rows.index, "delta2"] *= (halo / rows.delta2) ** shares.get(name.split("_")[0], 0)


SPOILERS = {
    "C10": scale("delta2", "n == -1", "a"),
    "C11": scale("delta2_linear_hklm", "n == -1", "delta2_linear_hklm ** 0.5"),
    "C12": scale("delta2", "n == -1.5 and delta2 > 100", "(delta2 / 100) ** 0.9"),
    "C13": noisy_glass,
    "C14": scale("delta2_raw", "a == 0.1", "1.25"),
    "C15": scale("delta2", "load == 'grid'", "1.15"),
    "C16": biased_estimator,
    "C17": leaky_run,
    "C18": scale("delta2", "run == 'flat_n-1'", "10"),
    "C19": perfect_pd96,
    "C20": scale("delta2", "n == 0", "1.3"),
    "C21": scale("delta2", "a > 0", "1.25"),
    "C22": scale("delta2", "run == 'lcdm_small'", "1.5"),
}


@pytest.mark.parametrize("key", FORMULA_CLAIMS)
def test_a_claim_about_formulas_holds_but_can_fail(key):
    check = FORMULA_CLAIMS[key].check
    assert check().verdict == "reproduced"
    assert check(FALSE_FORMULAS[key]).verdict == "not reproduced"


def test_the_halo_model_is_ranked_against_the_runs(results):
    check = CORRECTED_CLAIMS["C9"].check
    assert "no recipe" in check(results).range  # These runs follow halofit, and our model is furthest from it for SCDM.
    towards_the_halo_model(results, scdm=0.6, taucdm=0.6, lcdm=-1)
    assert check(results).verdict == "reproduced"
    towards_the_halo_model(results, scdm=1, taucdm=1, lcdm=1, ocdm=1)
    assert check(results).verdict == "not reproduced"


@pytest.mark.parametrize("key", ["C13", "C14"])
def test_our_own_glass_cannot_refute_a_claim_about_the_papers(key, results):
    SPOILERS[key](results)
    finding = RAW_CLAIMS[key].check(results)
    assert finding.verdict == "not resolved" and "relaxed much further" in finding.range


def test_the_long_waves_of_our_rough_glass_refute_nothing(results):
    glass = results.glass_power
    results.runs["eds_n-2_glass"] = replace(results.runs["eds_n-2_glass"], load="rough_glass")
    glass["p_raw"] += 1e-4 * glass.shot_noise
    finding = RAW_CLAIMS["C13"].check(results)
    assert finding.verdict == "not resolved" and "our own recipe" in finding.range


def test_runs_smaller_than_the_papers_refute_nothing(results):
    SPOILERS["C20"](results)
    assert judge_both_ways(results)["C20"].verdict == "not reproduced"
    results.runs = {name: replace(run, side=128) for name, run in results.runs.items()}
    finding = judge_both_ways(results)["C20"]
    assert finding.verdict == "not resolved" and "128³" in finding.range


@pytest.mark.parametrize("key", SPOILERS)
def test_a_claim_about_runs_holds_on_data_like_the_papers_but_can_fail(key, results):
    check = SIMULATION_CLAIMS[key].check
    assert results.glass_power is not None  # It is read under the name of its load, which changes next.
    results.runs["eds_n-2_glass"] = replace(results.runs["eds_n-2_glass"], load="rough_glass")
    assert check(results).verdict == "reproduced"
    SPOILERS[key](results)
    assert check(results).verdict == "not reproduced"


@pytest.mark.parametrize("key", ["C10", "C11", "C12", "C18", "C19", "C20", "C21", "C22"])
def test_unresolved_points_decide_nothing(key, results):
    results.spectra["resolved"] = False
    results.fit_table["used"] = False
    assert SIMULATION_CLAIMS[key].check(results).verdict == "not resolved"


@pytest.mark.parametrize("key", ["C10", "C11", "C12", "C17", "C18", "C20"])
def test_a_claim_about_every_index_does_not_pass_with_one_missing(key, results):
    results.runs = {name: run for name, run in results.runs.items() if "n-1.5" not in name}
    results.spectra = results.spectra.query("n != -1.5")
    assert SIMULATION_CLAIMS[key].check(results).verdict == "not resolved"


@pytest.mark.parametrize(
    ("parts", "expected"),
    [([True, np.True_], True), ([True, None], None), ([], None), ([None, np.False_], False), ([True, False], False)],
)
def test_one_failure_refutes_and_one_gap_withholds_a_pass(parts, expected):
    assert all_hold(parts) is expected


def test_self_similarity_reports_the_scatter_of_one_epoch(results):
    rows = results.spectra
    rows["delta2"] *= np.exp(np.random.default_rng(0).normal(0, 0.06, len(rows)))
    scatters = [float(part.split()[-1][:-1]) for part in CORRECTED_CLAIMS["C10"].check(results).measured.split(";")]
    # Interpolating one epoch of each pair averages away up to half of its variance.
    assert scatters == pytest.approx([5.6] * len(scatters), abs=0.7)


def test_an_engine_that_records_no_energy_leaves_that_claim_open(results):
    for diagnostics in results.diagnostics.values():
        diagnostics["energy_error"] = None
    assert RAW_CLAIMS["C17"].check(results).verdict == "not resolved"


def test_independent_phases_get_the_wider_tolerance(results):
    SPOILERS["C15"](results)
    results.runs["eds_n-2_grid"] = replace(results.runs["eds_n-2_grid"], seed=999)
    assert CORRECTED_CLAIMS["C15"].check(results).verdict == "reproduced"


def test_a_fit_that_left_the_library_out_cannot_pass_as_its_refit(results):
    table = results.fit_table
    results.fit_table = table.assign(reason=table.reason.where(~table.used, "compared only"), used=False)
    assert CORRECTED_CLAIMS["C21"].check(results).verdict == "not resolved"


@pytest.mark.parametrize(("subtracted", "verdict", "note"), [
    (True, "reproduced", "Without noise subtraction (not reproduced)"),
    (False, "not reproduced", "With noise subtraction (reproduced)"),
])  # fmt: skip
def test_both_answers_are_given_where_the_subtraction_matters(tmp_path, subtracted, verdict, note):
    runs = [library_run(name, 256) for name in ("eds_n-2_glass", "eds_n-2_grid")]
    write_results(tmp_path, runs)
    results = results_in(tmp_path, runs)
    rows = results.spectra
    rows["delta2_noise"] = np.where(rows.load == "grid", 0.3 * rows.delta2, 0.0)
    rows["delta2_raw"] = rows.delta2 + rows.delta2_noise
    if not subtracted:
        rows["delta2"] = rows.delta2_raw
    finding = judge_both_ways(results)["C15"]
    assert finding.verdict == verdict
    assert note in finding.measured


def test_the_ledger_without_runs_judges_only_the_formulas(tmp_path):
    runs = [library_run("lcdm_large", 16, family="user")]
    write_results(tmp_path, runs)
    ledger = read_frame(judge(tmp_path))
    assert list(ledger) == ["id", "claim", "paper", "measured", "range", "verdict", "verdict_paper_cuts"]
    assert list(ledger.id) == [f"C{number}" for number in range(1, 23)]
    assert list(ledger.verdict) == ["reproduced"] * 8 + ["not resolved"] * 14
    assert list(ledger.verdict_paper_cuts) == list(ledger.verdict)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_no_small_subset_of_runs_gives_a_false_verdict(tmp_path, seed):
    random = np.random.default_rng(seed)
    runs = [
        library_run(str(name), 8 * (seed + 1)) for name in random.choice(list(LIBRARY), 1 + 2 * seed, replace=False)
    ]
    write_results(tmp_path, runs)
    results = results_in(tmp_path, runs)
    findings = judge_both_ways(results) | {key: claim.check(results) for key, claim in RAW_CLAIMS.items()}
    for key, finding in findings.items():
        assert finding.verdict == "not resolved" or (key in ("C13", "C14", "C16") and finding.holds), key
        assert "nan" not in finding.measured + finding.range
