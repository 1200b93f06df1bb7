"""C10 to C12 and C18: self-similarity, and the shape of the power-law runs on the HKLM plane."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import MIN_K_OVER_K_SIGMA, Reading, beyond_linear, figure_rows
from halofit_lab.analysis.paper.claims.finding import Finding, all_hold, for_each_index, span, unresolved
from halofit_lab.analysis.paper.hklm_fits import (
    Slope,
    appendix_b_delta2,
    nonlinear_floor,
    nonlinear_slope,
    plane_slope,
    quasi_linear_slope,
    scale_free_rows,
)
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults
from halofit_lab.analysis.paper.published import INDICES, QUASI_LINEAR_SLOPES, STABLE_CLUSTERING_SLOPE
from halofit_lab.analysis.paper.results import Results
from halofit_lab.models.scale_free_fits import NONLINEAR_SLOPES, PUBLISHED_FITS
from halofit_lab.plotting.series import pick

_MIN_COMPARISONS = 5
_EPOCHS_APART = 1.5  # In k_0. An artefact has a fixed comoving length, so closer epochs would share it.
_WIDE_RANGE = 10
_QUASI_LINEAR_TOLERANCE = 0.5


def self_similarity(results: Results) -> Finding:
    """The paper's cuts choose points for being self-similar, so its method is judged without that cut."""
    check = _self_similarity
    if results.on_paper_cuts:
        results, check = PaperCutResults.like(results, Reading(self_similar_within=np.inf)), _range_of_agreement
    return for_each_index({n: check(scale_free_rows(results, n), 0.15 if n == -2 else 0.1) for n in INDICES})


def _range_of_agreement(rows: pd.DataFrame, tolerance: float) -> Finding:
    """In each run, the last output and the latest one well before it are compared in octaves of Delta^2."""
    rows = rows[(np.sqrt(2 / rows.modes) < tolerance) & (rows.delta2 > 1)].assign(x=lambda of: of.k / of.k_0)
    offsets = []
    for _, run in rows.groupby("run"):
        earlier = run[run.k_0 >= _EPOCHS_APART * run.k_0.min()]
        offsets.append(_offsets(pick(earlier, a=earlier.a.max()), pick(run, a=run.a.max()), "x"))
    compared = pd.concat(offsets) if offsets else rows
    if len(compared) < _MIN_COMPARISONS or compared.delta2.max() < _WIDE_RANGE * compared.delta2.min():
        return unresolved(f"no two distant epochs overlap over a factor of {_WIDE_RANGE} in Δ²")
    octaves = compared.groupby(np.floor(np.log2(compared.delta2)))
    agrees = np.expm1(octaves.offset.transform("mean")).abs() <= tolerance
    breaks = (~agrees).to_numpy()[np.argsort(compared.delta2.to_numpy())].cumsum()
    ordered = compared.assign(agrees=agrees.to_numpy()).sort_values("delta2").assign(stretch=breaks).query("agrees")
    stretches = [(of.delta2.min(), of.delta2.max()) for _, of in ordered.groupby("stretch")]
    if not stretches:
        return Finding("the epochs agree nowhere", span(compared.delta2, "Δ²"), False)
    low, high = max(stretches, key=lambda ends: ends[1] / ends[0])
    return Finding(f"they agree for {span((low, high), 'Δ²')}", span(compared.delta2, "Δ²"), high >= _WIDE_RANGE * low)


def _self_similarity(rows: pd.DataFrame, tolerance: float) -> Finding:
    # Sample variance alone must not come near the tolerance.
    rows = rows[np.sqrt(2 / rows.modes) < tolerance / 2]
    rows = rows.assign(x=rows.k / rows.k_0)
    windows = {
        "": rows.delta2 > 1,
        f" (Δ² > 1 is beyond the resolution, so k/k_σ > {MIN_K_OVER_K_SIGMA})": beyond_linear(rows),
    }
    for note, window in windows.items():
        compared = _epoch_offsets(rows[window])
        if len(compared) >= _MIN_COMPARISONS:
            # The difference of two epochs scatters sqrt(2) times as much as either.
            scatter = np.sqrt(np.mean(compared.offset**2) / 2)
            return Finding(f"{scatter:.1%}", span(compared.x, "k/k₀") + note, scatter <= tolerance)
    return unresolved("no two epochs overlap on resolved scales")


def _epoch_offsets(rows: pd.DataFrame) -> pd.DataFrame:
    """ln of the ratio of two outputs of one run at equal k / k_0, for every pair of outputs that overlap."""
    offsets = [
        _offsets(early, late, "x")
        for _, run in rows.groupby("run")
        for (_, early), (_, late) in itertools.combinations(run.groupby("a"), 2)
    ]
    return pd.concat(offsets) if offsets else rows.iloc[:0]


def _offsets(rows: pd.DataFrame, reference: pd.DataFrame, abscissa: str) -> pd.DataFrame:
    """The rows within the span of `reference`, with `offset` = ln of their power over its power."""
    reference = reference.sort_values(abscissa)
    rows = rows[rows[abscissa].between(reference[abscissa].min(), reference[abscissa].max())]
    if rows.empty:
        return rows.assign(offset=np.empty(0))
    ln_reference = np.interp(np.log(rows[abscissa]), np.log(reference[abscissa]), np.log(reference.delta2))
    return rows.assign(offset=np.log(rows.delta2) - ln_reference)


def quasi_linear_slopes(results: Results) -> Finding:
    slopes = {n: quasi_linear_slope(scale_free_rows(results, n)) for n in INDICES}
    finding = for_each_index({n: _quasi_linear_slope(scale_free_rows(results, n), n) for n in INDICES})
    found = [slope.value for slope in slopes.values() if slope]
    falls = all(first > second for first, second in itertools.pairwise(found))
    return replace(finding, holds=all_hold([finding.holds, falls]))


def _quasi_linear_slope(rows: pd.DataFrame, n: float) -> Finding:
    """The curves bend, and the paper does not say where its lines end. Its own fit shows what our range gives."""
    slope = quasi_linear_slope(rows)
    finding = _judge_slope(slope, QUASI_LINEAR_SLOPES[n], _QUASI_LINEAR_TOLERANCE)
    if slope and not finding.holds:
        fitted = appendix_b_delta2(rows, n, PUBLISHED_FITS[n])
        linear = rows.delta2_linear * (1 + fitted) ** (-(3 + n) / 3)
        own = quasi_linear_slope(rows.assign(delta2=fitted, delta2_linear_hklm=linear))
        if own and abs(slope.value - own.value) <= _QUASI_LINEAR_TOLERANCE:
            return finding.undecided(f"the paper's own curve has {own.value:.2f} over this range, which is our choice")
    return finding


def nonlinear_slopes(results: Results) -> Finding:
    return for_each_index({n: _nonlinear_slope(results, n) for n in INDICES})


def _nonlinear_slope(results: Results, n: float) -> Finding:
    slope, rows = nonlinear_slope(results, n), pick(results.spectra, family="scale_free", n=n)
    finding = _judge_slope(slope, NONLINEAR_SLOPES[n], 0.4, STABLE_CLUSTERING_SLOPE)
    if slope is None and (rough := plane_slope(figure_rows(rows), nonlinear_floor(n))):
        return replace(finding, measured=f"{rough.value:.2f} if unresolved points count")
    return finding


def _judge_slope(slope: Slope | None, published: float, tolerance: float, ceiling: float = np.inf) -> Finding:
    if slope is None:
        return unresolved("the resolved points do not span the range")
    holds = abs(slope.value - published) <= tolerance and slope.value < ceiling
    return Finding(f"{slope.value:.2f} ± {slope.error:.2f}", span((slope.lowest, slope.highest), "Δ²"), holds)


def low_density_excess(results: Results) -> Finding:
    return for_each_index({n: _low_density_excess(pick(results.judged(), n=n)) for n in INDICES})


def _low_density_excess(rows: pd.DataFrame) -> Finding:
    # Earlier outputs of the low-density runs are closer to Omega = 1.
    late = rows[(rows.family == "scale_free") | (rows.a >= 0.6)]
    families = [pick(late, family=family) for family in ("open", "flat", "scale_free")]
    steps = [
        _offsets(upper[upper.delta2 > 30], lower[lower.delta2 > 30], "delta2_linear_hklm")
        for upper, lower in itertools.pairwise(families)
    ]
    if min(map(len, steps)) < _MIN_COMPARISONS:
        return unresolved("too few resolved points above Δ² = 30")
    open_over_flat, flat_over_eds = (np.exp(step.offset.mean()) for step in steps)
    slopes = [f"{slope.value:.2f}" if (slope := quasi_linear_slope(family, 80)) else "none" for family in families]
    return Finding(
        f"open/flat {open_over_flat:.2f}, flat/EdS {flat_over_eds:.2f}, quasi-linear slopes {' / '.join(slopes)}",
        span(pd.concat(steps).delta2, "Δ²"),
        open_over_flat > 1 and flat_over_eds > 1,
    )
