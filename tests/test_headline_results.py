"""The figures in the README and the manual are those of the archived runs and the shipped models."""

import json
import math
import re
import runpy
from functools import cache

import pandas as pd
import pytest

from halofit_lab.analysis.paper.catalogue import CLAIM_GROUPS
from halofit_lab.analysis.paper.findings import result_table
from halofit_lab.models.catalogue import SHIPPED
from support.checkouts import REPOSITORY, rebuilt_from_archive
from support.manual import assert_rounded, page, row
from support.oracle import FOLDER
from support.reference_scores import COMPARISON, NAMED_MODELS, errors

pytestmark = pytest.mark.xdist_group("headline")
ARCHIVE = REPOSITORY / "results" / "archive" / "paper"
README, RESULTS, MODELS, CALIBRATION = map(
    page, ("README.md", "docs/results.md", "docs/models.md", "docs/calibration.md")
)
TABLES = ("claims", "tables/headline", "tables/readings")
BENCHMARK = runpy.run_path(str(REPOSITORY / "benchmarks" / "reference_sets.py"))
RIVALS = ["refit3", "refit2", "HMcode-2020", "takahashi12"]


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    targets = {name.split("/")[-1]: f"{name}.csv" for name in TABLES}
    results = rebuilt_from_archive("paper", tmp_path_factory.mktemp("paper"), *targets.values())
    return {name: pd.read_csv(results / path, comment="#") for name, path in targets.items()}


@cache
def powers(name):
    return BENCHMARK["powers"](name, ["refit3", "refit2", "takahashi12"])


def scores(name, reference):
    return BENCHMARK["scores"](BENCHMARK["errors_against"](reference, powers(name))).loc[RIVALS]


def test_all_25_runs_have_the_papers_size_and_conserve_energy_at_every_output():
    runs = [file.parent for file in ARCHIVE.glob("*/diagnostics.json")]
    assert len(runs) == 25
    for run in runs:
        assert json.loads((run / "record.json").read_text())["settings"]["side"] == 256
        outputs = json.loads((run / "diagnostics.json").read_text())["outputs"]
        assert max(abs(output["energy_error"]) for output in outputs) < 0.02


def test_the_archive_is_under_10_mb():
    assert sum(file.stat().st_size for file in ARCHIVE.rglob("*")) < 10e6


@pytest.mark.parametrize("text", [README, RESULTS], ids=["README", "results"])
def test_the_table_that_opens_the_report_is_in_the_manual(rebuilt, text):
    table = result_table(rebuilt["headline"])
    lines = (f"| {' | '.join(cells)} |" for cells in table.to_numpy())
    assert "\n".join(lines).replace("−", "-") in text
    assert " | ".join(table.columns[1:]) in text


def test_the_other_headline_numbers(rebuilt):
    headline = rebuilt["headline"].set_index("quantity")[["paper", "paper_cuts", "converged", "resolved"]]
    labels = {
        "rms_halofit_refitted": "Halofit, fitted to the runs",
        "rms_pd96_refitted": "PD96, refitted to the power laws",
        "quasi_linear_slope": "Quasi-linear slopes",
        "nonlinear_slope": "Nonlinear slopes",
    }
    for quantity, label in labels.items():
        assert_rounded(row(RESULTS, label, label)[1:], headline.loc[[quantity]].to_numpy().T.ravel())
    published = headline.resolved[["rms_halofit_published", "rms_pd96", "rms_jmw95"]]
    assert_rounded(re.findall("As published, halofit is (.+?) off", RESULTS), published)


def test_the_other_readings(rebuilt):
    labels = ("our own glass", "formula for the glass", "epochs", "our reading", "to 5%", "to 20%")
    for label, values in zip(labels, rebuilt["readings"].iloc[:, 2:].to_numpy(), strict=True):
        assert_rounded(row(RESULTS, label)[1:], values)


def test_the_verdicts(rebuilt):
    verdicts = rebuilt["claims"].set_index("id").loc[list(CLAIM_GROUPS["simulations"])]
    for claim, verdict in verdicts[["verdict_paper_cuts", "verdict"]].iterrows():
        assert [cell.lower() for cell in row(RESULTS, f"{claim} ")[1:3]] == list(verdict)
    counts = verdicts.verdict_paper_cuts.value_counts()
    assert set(counts.index) == {"reproduced", "not resolved"}
    assert f"reproduces {counts['reproduced']} of its {len(verdicts)} claims" in README


@pytest.mark.parametrize("model", [*NAMED_MODELS, "HMcode-2020"])
def test_the_accuracy_on_the_four_reference_sets(model):
    found = [COMPARISON["rms"](errors(name)).get(model, math.nan) for name in COMPARISON["REFERENCES"]]
    worst = COMPARISON["worst_cosmology"](errors("survey")).get(model, math.nan)
    assert_rounded(row(MODELS.partition("## Accuracy")[2].partition("###")[0], model)[1:], [*found, worst])


@pytest.mark.parametrize(("label", "name"), [("Planck", "panel"), ("edges", "edges"), ("prior", "direct")])
def test_the_readme_has_the_same_scores(label, name):
    assert_rounded(row(README, label)[1:], COMPARISON["rms"](errors(name))[["refit3", "HMcode-2020", "takahashi12"]])


def test_the_offsets_between_the_emulators():
    for emulator, offsets in COMPARISON["emulator_offsets"]().iterrows():
        assert_rounded(row(MODELS, emulator.replace(" nu", " ν"))[1:], offsets)


@pytest.mark.parametrize(("name", "reference"), [("w0wa_nu", "EE2"), ("w0wa_nu", "DE2"), ("wide", "DE2")])
def test_the_accuracy_against_one_emulator(name, reference):
    table = scores(name, reference)[["rms, z <= 2", "worst", "rms, z = 3"]]
    assert_rounded(row(MODELS, f"`{name}`", reference)[3:], table.to_numpy().ravel())


def test_the_accuracy_for_lcdm():
    benchmark = runpy.run_path(str(REPOSITORY / "benchmarks" / "calibration.py"))
    emulator = pd.read_csv(FOLDER / "ee2_a.csv", comment="#").query("0.1 < k < 9")
    found = [benchmark["formula_errors"](model, emulator) for model in NAMED_MODELS]
    found.insert(3, emulator["p_hmcode2020"] / emulator["p_ee2"] - 1)
    for cell, summary in zip(row(MODELS, "`ee2_a`")[1:], map(benchmark["summary"], found), strict=True):
        assert_rounded([cell], [summary["rms"], summary["worst"]])


@pytest.mark.parametrize(("column", "model"), [(1, "refit3"), (2, "refit2"), (3, "refit1")])
def test_the_ranges_are_those_of_the_shipped_models(column, model):
    calibrated = json.loads(SHIPPED[model].read_text())["calibrated"]
    labels = {"omega_m_today": "Ω_m today", "omega_m": "Ω_m(z)", "sigma_8_today": "σ_8", "n_eff": "n_eff", "w0": "w0"}
    for key, label in labels.items():
        assert_rounded([row(MODELS, label, label)[column]], calibrated.get(key, []))


def test_the_manual_prints_the_shipped_formula():
    correction = json.loads(SHIPPED["refit2"].read_text())["correction"]
    assert_rounded(row(CALIBRATION, "Term")[1:], correction["centres"])
    for term, weights in correction["weights"].items():
        assert_rounded(row(CALIBRATION, f"`{term}`", f"`{term}`")[1:], weights)
    for name, axis in correction["axes"].items():
        assert_rounded(row(CALIBRATION, f"`{name}` axis")[1:], axis.values())
