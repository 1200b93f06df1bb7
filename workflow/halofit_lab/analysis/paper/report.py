"""One self-contained page of findings, verdicts, figures, tables and provenance."""

import json
import math
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

import pandas as pd

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.catalogue import (
    CLAIM_GROUPS,
    EVIDENCE,
    FIGURES,
    STUDIES,
    TABLES,
    VERDICT_COLUMNS,
    tally,
)
from halofit_lab.analysis.paper.findings import findings, result_table
from halofit_lab.analysis.paper.sources.report import compared_sources
from halofit_lab.analysis.paper.tables import run_facts
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.run_json import read_run
from halofit_lab.particles.run import Run
from halofit_lab.plotting.page import render

_DIAGNOSTICS = (
    "label",
    "side",
    "load",
    "seed",
    "a_initial",
    "steps",
    "substeps",
    "energy_error_pct",
    "missing_variance",
)


def page(inputs: Inputs) -> str:
    runs, provenance = list(map(read_run, inputs.matching("runs/*/run.json"))), inputs.json("provenance.json")
    fit = read_coefficients(inputs["fit/coefficients.json"])[1]
    tables = {name: inputs.frame(f"tables/{name}.csv") for name in ("headline", *TABLES)}
    studies = {name: inputs.frame(f"tables/{name}.csv") for name in STUDIES if f"tables/{name}.csv" in inputs}
    return render(
        files("halofit_lab.analysis.paper") / "report.html.j2",
        findings=findings(tables["headline"], studies),
        result=result_table(tables["headline"]),
        findings_figure=inputs["figures/findings.png"],
        groups=list(_claim_groups(inputs.frame("claims.csv"), inputs.frame("paper_cuts/claims.csv"))),
        studies={name: {"image": inputs[f"figures/{name}.png"], "summary": table} for name, table in studies.items()},
        sides=sorted({run.side for run in runs}),
        run_count=len(runs),
        fit=fit,
        captions=CAPTIONS,
        figures={name: inputs[f"figures/{name}.png"] for name in FIGURES},
        tables=tables,
        sources=compared_sources(inputs),
        diagnostics=pd.DataFrame([_diagnostics_row(run, inputs, fit) for run in runs]),
        provenance=provenance,
        settings=json.dumps(provenance["settings"], indent=2, ensure_ascii=False),
    )


def _claim_groups(ledger: pd.DataFrame, paper_cuts: pd.DataFrame) -> Iterator[dict[str, Any]]:
    claims = []
    for ours, theirs in zip(ledger.to_dict("records"), paper_cuts.to_dict("records"), strict=True):
        same = all(ours[key] == theirs[key] for key in ("measured", "range"))
        found = {"measured": ours} if same else dict(zip(VERDICT_COLUMNS.values(), (theirs, ours), strict=True))
        claims.append(ours | {"findings": found, "evidence": dict(map(_link, EVIDENCE.get(ours["id"], ())))})
    for name, members in CLAIM_GROUPS.items():
        chosen = [claim for claim in claims if claim["id"] in members]
        tallies = {title: tally(claim[column] for claim in chosen) for column, title in VERDICT_COLUMNS.items()}
        yield {"name": name, "claims": chosen, "tallies": tallies}


def _link(evidence: int | str) -> tuple[str, str]:
    """The anchor of a figure or a table, and what a link calls it."""
    if isinstance(evidence, int):
        return list(FIGURES)[evidence - 1], f"Fig. {evidence}"
    return evidence, evidence.replace("table", "Table ") if evidence.startswith("table") else "Table"


def _diagnostics_row(run: Run, inputs: Inputs, fit: Mapping[str, Any]) -> dict[str, Any]:
    facts = run_facts(run, inputs.json(f"measured/{run.name}/diagnostics.json"))
    rms = fit["rms_by_run"].get(run.name, {})
    return {name: facts[name] for name in _DIAGNOSTICS} | {
        "points_fitted": fit["points"].get(run.name, 0),
        "rms_published_pct": _in_percent(rms.get("smith03")),
        "rms_refitted_pct": _in_percent(rms.get("fitted")),
    }


def _in_percent(fraction: float | None) -> float:
    return math.nan if fraction is None else round(100 * fraction, 1)
