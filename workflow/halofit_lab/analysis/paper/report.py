"""One self-contained page of verdicts, figures, tables and provenance."""

import json
import math
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.paper.captions import CAPTIONS
from halofit_lab.analysis.paper.catalogue import FIGURES, TABLES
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


def report_page(folder: Path, runs: Sequence[Run], sources: Sequence[str], provenance: Mapping[str, Any]) -> str:
    claims = read_frame(folder / "claims.csv")
    fit = read_coefficients(folder / "fit" / "coefficients.json")[1]
    return render(
        files("halofit_lab.analysis.paper") / "report.html.j2",
        claims=claims.to_dict("records"),
        verdicts={verdict: list(claims.id[claims.verdict == verdict]) for verdict in VERDICTS},
        sides=sorted({run.side for run in runs}),
        run_count=len(runs),
        fit=fit,
        captions=CAPTIONS,
        figures={name: folder / "figures" / f"{name}.png" for name in FIGURES},
        tables={name: read_frame(folder / "tables" / f"{name}.csv") for name in TABLES},
        sources=[
            read_json(folder / "sources" / name / "summary.json")
            | {"image": folder / "sources" / name / "comparison.png"}
            for name in sources
        ],
        diagnostics=pd.DataFrame([_diagnostics_row(folder, run, fit) for run in runs]),
        provenance=provenance,
        settings=json.dumps(provenance["settings"], indent=2, ensure_ascii=False),
    )


def _diagnostics_row(folder: Path, run: Run, fit: Mapping[str, Any]) -> dict[str, Any]:
    facts = run_facts(run, read_json(folder / "measured" / run.name / "diagnostics.json"))
    rms = fit["rms_by_run"].get(run.name, {})
    return {name: facts[name] for name in _DIAGNOSTICS} | {
        "points_fitted": fit["points"].get(run.name, 0),
        "rms_published_pct": _in_percent(rms.get("smith03")),
        "rms_refitted_pct": _in_percent(rms.get("fitted")),
    }


def _in_percent(fraction: float | None) -> float:
    return math.nan if fraction is None else round(100 * fraction, 1)
