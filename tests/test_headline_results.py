"""The results that the README and the manual lead with are those of the 24 archived runs of 256³."""

import json
import re

import pandas as pd
import pytest

from halofit_lab.analysis.paper.catalogue import CLAIM_GROUPS, VERDICT_COLUMNS, tally
from support.checkouts import REPOSITORY, rebuilt_from_archive

pytestmark = pytest.mark.xdist_group("headline")
ARCHIVE = REPOSITORY / "results" / "archive" / "paper"
README, MANUAL = ((REPOSITORY / page).read_text(encoding="utf-8") for page in ("README.md", "docs/results.md"))
TABLES = ("claims", "tables/headline", "tables/stable_clustering")


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    targets = {name.split("/")[-1]: f"{name}.csv" for name in TABLES}
    results = rebuilt_from_archive("paper", tmp_path_factory.mktemp("paper"), *targets.values())
    return {name: pd.read_csv(results / path, comment="#") for name, path in targets.items()}


def test_all_24_runs_have_the_papers_size_and_conserve_energy_at_every_output():
    runs = [file.parent for file in ARCHIVE.glob("*/diagnostics.json")]
    assert len(runs) == 24
    for run in runs:
        assert json.loads((run / "record.json").read_text())["settings"]["side"] == 256
        outputs = json.loads((run / "diagnostics.json").read_text())["outputs"]
        assert max(abs(output["energy_error"]) for output in outputs) < 0.02


def test_the_archive_is_under_10_mb():
    assert sum(file.stat().st_size for file in ARCHIVE.rglob("*")) < 10e6


def test_the_rms_errors(rebuilt):
    rows = rebuilt["headline"].set_index("quantity").filter(like="rms_", axis=0)
    published, refitted, pd96, jmw95 = rows.itertuples()
    for row in (published, refitted, pd96, jmw95):
        assert f"| {row.paper_cuts:.1%} | {row.converged:.1%} |" in MANUAL
    assert f"{published.converged:.1%} rms as published, and {refitted.converged:.1%} once refitted" in README
    assert f"looser cuts we find {published.paper_cuts:.1%}" in README
    for column in ("paper_cuts", "converged"):
        assert f"are {getattr(pd96, column):.0%} and {getattr(jmw95, column):.0%} off" in README


def test_the_slopes(rebuilt):
    for quantity in ("quasi_linear_slope", "nonlinear_slope"):
        slopes = rebuilt["headline"].set_index("quantity").loc[quantity, ["paper", "paper_cuts", "converged"]]
        cells = (", ".join(f"{slope:.2f}" for slope in slopes[column]) for column in slopes)
        assert " | ".join(cells).replace("nan", "not resolved") in MANUAL
    assert list(rebuilt["stable_clustering"].n) == [-1, 0]
    for row in rebuilt["stable_clustering"].itertuples():
        assert all(f"{row.slope:.2f} ± {row.error:.2f}" in page for page in (README, MANUAL))


def test_the_verdicts(rebuilt):
    assert "not resolved" not in set(rebuilt["claims"].verdict_paper_cuts)
    verdicts = rebuilt["claims"].set_index("id").loc[list(CLAIM_GROUPS["simulations"])]
    for column, title in VERDICT_COLUMNS.items():
        assert f"{tally(verdicts[column])} {title}" in README
    for claim, row in verdicts.iterrows():
        assert re.search(rf"\| {claim} [^|]+\| {row.verdict_paper_cuts} \| {row.verdict} \|", MANUAL, re.IGNORECASE)
