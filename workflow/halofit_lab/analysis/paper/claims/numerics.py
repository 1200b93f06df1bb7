"""C13 to C17: the particle loads, the estimator and the integrator."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import MIN_MODES
from halofit_lab.analysis.paper.catalogue import GLASS_RUNS, GRID_RUN
from halofit_lab.analysis.paper.claims.finding import Finding, all_hold, span, unresolved
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.analysis.paper.results import Results, at_epochs, spectral_index
from halofit_lab.plotting.series import index_label, pick
from halofit_lab.power.discreteness import paper_glass_delta2, shot_delta2

_UPPER_RISE = 0.25  # In k_Ny. Below it, a glass has under a thousandth of the power of shot noise.
_POWER_LAW_FAMILIES = {"scale_free": "Ω = 1", "flat": "flat", "open": "open"}


def glass_spectrum(results: Results) -> Finding:
    if results.glass_power is None:
        return unresolved("needs a run that starts from a glass")
    rows = results.glass_power[results.glass_power.modes >= MIN_MODES]
    side = round(rows.shot_noise.max() ** (-1 / 3)) if len(rows) else 1  # The box is 1.
    k_over_k_box = rows.k / (2 * np.pi)
    x = k_over_k_box / (side / 2)
    if (x < 1).sum() < 5 or not (x > 4).any():
        return unresolved("the glass has too few modes")
    over_shot = rows.p_raw / rows.shot_noise
    delta2 = over_shot * shot_delta2(k_over_k_box, side)
    slope, upper_slope = (
        np.polyfit(np.log(x[keep]), np.log(delta2[keep]), 1)[0] for keep in (x < 1, x.between(_UPPER_RISE, 1))
    )
    over_formula = (delta2 / paper_glass_delta2(k_over_k_box, side))[x > 0.5]
    off_shot = np.abs(over_shot[x > 4] - 1).max()
    finding = Finding(
        f"slope {slope:.2f}; {over_formula.min():.2g} to {over_formula.max():.2g} times the paper's formula; "
        f"within {off_shot:.0%} of shot noise",
        "; ".join(
            f"{what}: {span(x[keep], 'k/k_Ny')}"
            for what, keep in (("slope", x < 1), ("formula", x > 0.5), ("shot noise", x > 4))
        ),
        abs(slope - 6.8) <= 0.7 and off_shot <= 0.1,  # We chose its amplitude, so that is no test.
    )
    if not finding.holds and abs(upper_slope - 6.8) <= 0.7 and off_shot <= 0.1:
        return finding.undecided(
            f"the slope is {upper_slope:.2f} above {_UPPER_RISE} k_Ny, and the longer waves are what our own recipe "
            "for a glass leaves"
        )
    return _of_the_papers_glass(finding, results)


def _of_the_papers_glass(finding: Finding, results: Results) -> Finding:
    if finding.holds or (results.glass_run and results.glass_run.load == "rough_glass"):
        return finding
    return finding.undecided(f"our glass is relaxed much further than the paper's, and {GLASS_RUNS[0]} is absent")


def frozen_glass_noise(results: Results) -> Finding:
    rows = pick(results.spectra, run=results.glass_run.name if results.glass_run else "")
    pairs = _paired(at_epochs(rows, [0.1]), at_epochs(rows, [0.025]))
    pairs = pairs[pairs.k > 2 * pairs.k_nyquist]
    if pairs.empty:
        return unresolved(f"needs {GLASS_RUNS[-1]} at a = 0.025 and 0.1")
    change = np.abs(pairs.delta2_raw / pairs.delta2_raw_other - 1).max()
    finding = Finding(f"changes by at most {change:.1%}", span(pairs.k / pairs.k_nyquist, "k/k_Ny"), change <= 0.2)
    return _of_the_papers_glass(finding, results)


def glass_against_grid(results: Results) -> Finding:
    if not (results.glass_run and GRID_RUN in results.runs):
        return unresolved(f"needs {GLASS_RUNS[-1]} and {GRID_RUN}")
    same_phases = results.glass_run.seed == results.runs[GRID_RUN].seed
    glass, grid = (pick(results.spectra, run=name) for name in (results.glass_run.name, GRID_RUN))
    pairs = pd.concat([_paired(at_epochs(glass, [a]), at_epochs(grid, [a])) for a in (0.4, 0.55)])
    pairs = pairs[np.minimum(pairs.delta2, pairs.delta2_other) > 3 * shot_delta2(pairs.k / pairs.k_box, pairs.side)]
    pairs = pairs if same_phases else pairs[pairs.k > 10 * pairs.k_box]
    if not (pairs.delta2 > 1).any():  # Linear scales agree by construction.
        return unresolved("no nonlinear power is above 3 times shot noise")
    rms = np.sqrt(np.mean((pairs.delta2_other / pairs.delta2 - 1) ** 2))
    return Finding(
        f"{rms:.1%} rms, with {'the same' if same_phases else 'independent'} phases",
        f"{span(pairs.k / pairs.k_box, 'k/k_b')}, Δ² up to {pairs.delta2.max():.3g}",
        rms <= (0.1 if same_phases else 0.25),
    )


def chained_power(results: Results) -> Finding:
    check = results.estimator_check
    if check is None or not (check.fold > 1).any():
        return unresolved("needs a folded spectrum of an evolved snapshot")
    worst = np.abs(check.p_mesh / check.p_direct - 1).to_numpy().max()
    return Finding(f"within {worst:.3%}", f"{len(check)} shells, in folds up to {check.fold.max()}", worst <= 0.01)


def energy_conservation(results: Results) -> Finding:
    runs = pd.DataFrame(
        {"family": run.family, "n": spectral_index(run), "error": abs(error)}
        for run in results.runs.values()
        if (error := results.diagnostics[run.name]["energy_error"]) is not None
    )
    if runs.empty:
        return unresolved("needs a run by our own solver, which records the energy")
    power_laws = runs[runs.family.isin(list(_POWER_LAW_FAMILIES))]
    complete = all(len(pick(runs, family=family, n=n)) for family in _POWER_LAW_FAMILIES for n in INDICES)
    trend = [f"{error:.2%} at {index_label(n)}" for n, error in power_laws.groupby("n").error.mean().items()]
    trend += [f"{error:.2%} {_POWER_LAW_FAMILIES[f]}" for f, error in power_laws.groupby("family").error.mean().items()]
    return Finding(
        f"{runs.error.min():.3%} to {runs.error.max():.3%}" + (f"; means: {', '.join(trend)}" if trend else ""),
        f"the last output of {len(runs)} runs" + ("" if complete else ", which lack some of the power laws"),
        all_hold([*(runs.error < 0.02), complete or None]),
    )


def _paired(rows: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The bins that both spectra have. Their mean k can differ a little, where a grid's Bragg peaks are masked."""
    left, right = (frame.assign(ln_k=np.log(frame.k)).sort_values("ln_k") for frame in (rows, other))
    pairs = pd.merge_asof(left, right, on="ln_k", tolerance=0.01, direction="nearest", suffixes=("", "_other"))
    return pairs[pairs.k_other.notna()]
