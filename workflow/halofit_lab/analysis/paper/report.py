"""One self-contained page of findings, verdicts, figures, tables and provenance."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.catalogue import CLAIM_GROUPS, EVIDENCE, FIGURES, VERDICT_COLUMNS, tally
from halofit_lab.analysis.paper.findings import findings
from halofit_lab.analysis.paper.tables import run_facts
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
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


def report_page(
    runs: Sequence[Run],
    *,
    claims: Path,
    paper_cut_claims: Path,
    headline: Path,
    findings_figure: Path,
    studies: Sequence[Path],
    study_tables: Sequence[Path],
    coefficients: Path,
    diagnostics: Sequence[Path],
    figures: Sequence[Path],
    tables: Sequence[Path],
    summaries: Sequence[Path],
    comparisons: Sequence[Path],
    provenance: Mapping[str, Any],
) -> str:
    """`diagnostics` has one file per run. `summaries` and `comparisons` have one each per source or own run."""
    fit, frames = read_coefficients(coefficients)[1], {path.stem: read_frame(path) for path in (headline, *tables)}
    of_studies = {path.stem: read_frame(path) for path in study_tables}
    return render(
        files("halofit_lab.analysis.paper") / "report.html.j2",
        findings=findings(frames[headline.stem], of_studies),
        findings_figure=findings_figure,
        groups=list(_claim_groups(read_frame(claims), read_frame(paper_cut_claims))),
        studies={image.stem: {"image": image, "summary": of_studies[image.stem]} for image in studies},
        sides=sorted({run.side for run in runs}),
        run_count=len(runs),
        fit=fit,
        captions=CAPTIONS,
        figures={image.stem: image for image in figures},
        tables=frames,
        sources=[read_json(text) | {"image": image} for text, image in zip(summaries, comparisons, strict=True)],
        diagnostics=pd.DataFrame([_diagnostics_row(*each, fit) for each in zip(runs, diagnostics, strict=True)]),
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


def _diagnostics_row(run: Run, diagnostics: Path, fit: Mapping[str, Any]) -> dict[str, Any]:
    facts = run_facts(run, read_json(diagnostics))
    rms = fit["rms_by_run"].get(run.name, {})
    return {name: facts[name] for name in _DIAGNOSTICS} | {
        "points_fitted": fit["points"].get(run.name, 0),
        "rms_published_pct": _in_percent(rms.get("smith03")),
        "rms_refitted_pct": _in_percent(rms.get("fitted")),
    }


def _in_percent(fraction: float | None) -> float:
    return math.nan if fraction is None else round(100 * fraction, 1)
