"""C9 and C19 to C22: how well the fitting formulas follow the runs."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.claims.finding import Finding, all_hold, for_each_index, number, span, unresolved
from halofit_lab.analysis.paper.hklm_fits import appendix_b_delta2
from halofit_lab.analysis.paper.published import CDM_MODELS, INDICES
from halofit_lab.analysis.paper.results import Results, at_epochs
from halofit_lab.analysis.scores import model_delta2, rms_error
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halo_model import halo_model
from halofit_lab.models.jmw95 import jmw95
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS
from halofit_lab.plotting.series import pick

_FAMILIES = ("scale_free", "open", "flat", "cdm_large", "cdm_small")
_MIN_POINTS = 10
_OCTAVES = 2.0 ** np.arange(-3, 5)  # Edges in h/Mpc. Narrower bands would show mostly sample variance.


def halo_model_accuracy(results: Results) -> Finding:
    today = at_epochs(results.judged(), [1.0]).query("0.1 <= k <= 3")
    by_model = {}
    for key, model in CDM_MODELS.items():
        boxes = [run for size in ("large", "small") if (run := results.runs.get(f"{key}_{size}"))]
        parts = [
            rows.assign(halo=halo_model(rows.k.to_numpy(), run.spectrum, run.cosmology))
            for run in boxes
            if len(rows := pick(today, run=run.name))
        ]
        if not parts or not _reaches_nonlinear(pd.concat(parts)):
            return unresolved("needs nonlinear points of all four CDM models at z = 0")
        by_model[model.label] = pd.concat(parts)
    misses = pd.Series({label: rms_error(of.halo, of.delta2) for label, of in by_model.items()}).sort_values()
    judged = pd.concat(by_model.values())
    halofit = _published_rms(judged)
    finding = Finding(
        f"rms, best first: {', '.join(f'{label} {miss:.0%}' for label, miss in misses.items())}; halofit {halofit:.0%}",
        f"{span(judged.k, 'k')} h/Mpc, z = 0",
        rms_error(judged.halo, judged.delta2) > halofit,
    )
    if finding.holds and (misses.max() > 0.3 or set(misses.index[:2]) != {"SCDM", "τCDM"}):
        return finding.undecided("the paper gives no recipe for its halo model, so ours is not the same")
    return finding


def older_formulas(results: Results) -> Finding:
    rows = results.fit_rows
    scale_free = pick(rows, family="scale_free")
    if (scale_free.k > 10 * scale_free.k_0).sum() < _MIN_POINTS:
        return unresolved("too few fitted points at k/k₀ > 10, where these formulas are said to fail")
    old = jmw95_rms(scale_free), rms_error(rows.delta2_pd96, rows.delta2)
    new = _published_rms(scale_free), _published_rms(rows)
    holds = all(older >= 1.5 * newer for older, newer in zip(old, new, strict=True))
    return Finding(
        f"scale-free: JMW95 {old[0]:.1%}, halofit {new[0]:.1%}; all runs: PD96 {old[1]:.1%}, halofit {new[1]:.1%}",
        f"{_extent(rows)}; scale-free {span(scale_free.k / scale_free.k_0, 'k/k₀')}",
        holds if _covers_library(rows) else None,
    )


def jmw95_rms(scale_free: pd.DataFrame) -> float:
    by_index = scale_free.groupby("n")
    jmw = pd.concat([pd.Series(jmw95(of_n.k / of_n.k_0, PowerLaw(n)), of_n.index) for n, of_n in by_index])
    return rms_error(jmw[scale_free.index], scale_free.delta2)


def appendix_b_accuracy(results: Results) -> Finding:
    rows = pick(results.fit_rows, family="scale_free")
    return for_each_index({n: _appendix_b_accuracy(pick(rows, n=n), n) for n in INDICES})


def _appendix_b_accuracy(rows: pd.DataFrame, n: float) -> Finding:
    if len(rows) < _MIN_POINTS:
        return unresolved("too few fitted points")
    rms = rms_error(appendix_b_delta2(rows, n, PUBLISHED_FITS[n]), rows.delta2)
    if not _reaches_nonlinear(rows):
        return Finding(f"{rms:.1%}", f"only {span(rows.delta2, 'Δ²')}, too nearly linear to judge", None)
    return Finding(f"{rms:.1%}", span(rows.delta2, "Δ²"), rms <= 0.2)


def halofit_accuracy(results: Results) -> Finding:
    rows = results.fit_rows
    if rows.empty:
        return unresolved("no point passes the cuts")
    published, refitted = _published_rms(rows), rms_error(model_delta2(rows, results.coefficients), rows.delta2)
    measured = f"published {published:.1%}, refitted {refitted:.1%}"
    if len(steep := pick(rows, family="open", n=-2)):
        offset = np.mean(model_delta2(steep, SMITH03) / steep.delta2) - 1
        measured += f"; on open n = −2 the published formula is off by {number(offset, '+.0%')} on average"
    if not _covers_library(rows):
        return Finding(measured, f"{_extent(rows)}; some kind of run has too few nonlinear points", None)
    # A fit that left these runs out has not refitted them.
    was_fitted = results.fit_table.used[results.fit_table.run.isin(list(results.runs))].any()
    return Finding(measured, _extent(rows), all_hold([published <= 0.15, refitted <= 0.1 if was_fitted else None]))


def lcdm_accuracy(results: Results) -> Finding:
    rows = results.judged().query("run in ('lcdm_large', 'lcdm_small')")
    rows = rows[(rows.a > 0.25) & rows.k.between(_OCTAVES[0], 10)]
    rows = rows.assign(
        band=np.searchsorted(_OCTAVES, rows.k), weighted=rows.modes * rows.delta2 / model_delta2(rows, SMITH03)
    )
    sums = rows.groupby(["a", "band", "run"]).agg({"weighted": "sum", "modes": "sum", "k": "max"})
    boxes = sums.assign(ratio=sums.weighted / sums.modes).groupby(["a", "band"])
    bands = boxes.agg(ratio=("ratio", "mean"), boxes=("ratio", "size"), reach=("k", "min")).query("boxes == 2")
    low, high = bands[bands.reach <= 1], bands[bands.reach > 1]
    if not (low.reach > 0.85).any():
        return unresolved("needs both ΛCDM boxes, resolved up to k = 1 h/Mpc")
    worst = [np.abs(1 / part.ratio.to_numpy() - 1).max(initial=0) for part in (low, high)]
    finding = Finding(
        f"within {worst[0]:.1%} at k < 1" + (f", and {worst[1]:.1%} beyond" if len(high) else ""),
        f"{len(bands)} octave bands at z < 3 that both boxes resolve, up to k = {bands.reach.max():.2g} h/Mpc",
        worst[0] <= 0.15,
    )
    if results.on_paper_cuts and finding.holds and not (max(worst) <= 0.03 and bands.reach.max() > 8.5):
        return finding.undecided("3% needs the paper's own two runs, and ours have other phases and another code")
    return finding


def _published_rms(rows: pd.DataFrame) -> float:
    return rms_error(model_delta2(rows, SMITH03), rows.delta2)


def _covers_library(rows: pd.DataFrame) -> bool:
    return all(_reaches_nonlinear(pick(rows, family=family)) for family in _FAMILIES)


def _reaches_nonlinear(rows: pd.DataFrame) -> bool:
    return (rows.delta2 > 1).sum() >= _MIN_POINTS


def _extent(rows: pd.DataFrame) -> str:
    return f"{len(rows)} points of {rows.run.nunique()} runs, {span(rows.delta2, 'Δ²')}"
