"""One self-contained page of verdicts, figures, tables and provenance."""

import json
import math
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.claims.finding import VERDICTS
from halofit_lab.analysis.paper.tables import run_facts
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.particles.run import Run
from halofit_lab.plotting.page import render

_DIAGNOSTICS = [
    "label",
    "side",
    "load",
    "seed",
    "a_initial",
    "steps",
    "substeps",
    "energy_error_pct",
    "missing_variance",
]


def report_page(
    runs: Sequence[Run],
    *,
    claims: Path,
    coefficients: Path,
    diagnostics: Sequence[Path],
    figures: Sequence[Path],
    tables: Sequence[Path],
    summaries: Sequence[Path],
    comparisons: Sequence[Path],
    provenance: Mapping[str, Any],
) -> str:
    """`diagnostics` has one file per run. `summaries` and `comparisons` have one each per source or own run."""
    ledger, fit = read_frame(claims), read_coefficients(coefficients)[1]
    return render(
        files("halofit_lab.analysis.paper") / "report.html.j2",
        claims=ledger.to_dict("records"),
        verdicts={verdict: list(ledger.id[ledger.verdict == verdict]) for verdict in VERDICTS},
        sides=sorted({run.side for run in runs}),
        run_count=len(runs),
        fit=fit,
        captions=CAPTIONS,
        figures={image.stem: image for image in figures},
        tables={table.stem: read_frame(table) for table in tables},
        sources=[read_json(text) | {"image": image} for text, image in zip(summaries, comparisons, strict=True)],
        diagnostics=pd.DataFrame([_diagnostics_row(*each, fit) for each in zip(runs, diagnostics, strict=True)]),
        provenance=provenance,
        settings=json.dumps(provenance["settings"], indent=2, ensure_ascii=False),
    )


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
