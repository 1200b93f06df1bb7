"""The 22 claims, and the table of their verdicts. The accepted ranges are ours, and allow for smaller runs."""

import copy
from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from halofit_lab.analysis.paper.catalogue import CLAIM_GROUPS, NOT_REPRODUCED
from halofit_lab.analysis.paper.claims import accuracy, formulas, numerics, scaling
from halofit_lab.analysis.paper.claims.finding import Finding
from halofit_lab.analysis.paper.fit.optimise import fit_coefficients
from halofit_lab.analysis.paper.published import SIDE
from halofit_lab.analysis.paper.results import Results, with_power


class Claim(NamedTuple):
    statement: str
    paper: str
    accepted: str
    check: Callable[..., Finding]


# These checks take no argument.
FORMULA_CLAIMS = {
    "C1": Claim(
        "The CDM models have the spectral parameters of Table 4",
        "see Table 4",
        "1% in k_σ, 0.005 in n_eff, 0.002 in C",
        formulas.spectral_parameters,
    ),
    "C2": Claim(
        "A cubic F gives the variance that a box lacks",
        "about 1%, and F = 3/(4π) at n = 0",
        "1.5%",
        formulas.missing_variance_fit,
    ),
    "C3": Claim(
        "The paper's nonlinear slopes imply less small-scale growth than stable clustering",
        "γ = 0.77, 0.91, 1.26, 1.49",
        "0.01 each, and below stable clustering",
        formulas.slope_conversion,
    ),
    "C4": Claim(
        "The halo-model slope of Ma & Fry cannot follow that trend with β₀ = 0.25",
        "no number",
        "every ε misses by over 0.1",
        formulas.ma_fry_mismatch,
    ),
    "C5": Claim(
        "Halofit becomes linear on large scales, and the plain halo model does not for n ≥ 0",
        "halo term ∝ k⁵",
        "0.1%, slope 5 ± 0.05, halo model over 10% high",
        formulas.large_scale_limit,
    ),
    "C6": Claim(
        "n_eff and C are degenerate among CDM models, and k_σ breaks the degeneracy",
        "no number",
        "0.001 in C, and a factor over 1.5 in k_σ",
        formulas.parameter_degeneracy,
    ),
    "C7": Claim(
        "Halofit matches one-loop theory at k < 0.1 h/Mpc",
        "no number",
        "2% at σ₈ = 0.5, 7% at σ₈ = 1",
        formulas.perturbation_theory,
    ),
    "C8": Claim(
        "Quasi-linear effects raise the power below a critical index, and lower it above",
        "n = −1.4",
        "0.05",
        formulas.critical_index,
    ),
}

# These take the Results, and depend on neither the discreteness correction nor the cuts.
RAW_CLAIMS = {
    "C13": Claim(
        "The power of a glass rises steeply, then turns into shot noise",
        "Δ² ∝ k^6.8",
        "slope ± 0.7, and 10% from shot noise",
        numerics.glass_spectrum,
    ),
    "C14": Claim("The noise of a glass does not evolve early on", "no number", "20%", numerics.frozen_glass_noise),
    "C16": Claim(
        "Chained power is free of aliasing and assignment errors",
        "no number",
        "1% from direct Fourier sums",
        numerics.chained_power,
    ),
    "C17": Claim(
        "The runs conserve energy",
        "0.04% to 1.86%, worse at higher n and lower Ω",
        "under 2%; the trend is not judged",
        numerics.energy_conservation,
    ),
}

# These take the Results, and are judged both with and without the correction.
CORRECTED_CLAIMS = {
    "C9": Claim(
        "The halo model follows the CDM runs only roughly",
        "closest for SCDM and τCDM",
        "within 30% rms but further than halofit, with that ranking",
        accuracy.halo_model_accuracy,
    ),
    "C10": Claim(
        "Scale-free runs are self-similar",
        "no number",
        "10% between epochs, 15% for n = −2; by the paper's method, over a factor of 10 in Δ²",
        scaling.self_similarity,
    ),
    "C11": Claim(
        "The quasi-linear HKLM slope is near 3, and falls as n rises",
        "3.62 ± 0.03, 3.38 ± 0.05, 3.12 ± 0.06, 2.96 ± 0.1",
        "0.5 each, and falling",
        scaling.quasi_linear_slopes,
    ),
    "C12": Claim(
        "The nonlinear HKLM slope is below the 1.5 of stable clustering",
        "1.05 ± 0.09, 0.87 ± 0.04, 1.08 ± 0.04, 0.99 ± 0.04",
        "0.4 each, and below 1.5",
        scaling.nonlinear_slopes,
    ),
    "C15": Claim(
        "Glass and grid starts give the same late-time power",
        "no number",
        "10% rms with the same phases, else 25%",
        numerics.glass_against_grid,
    ),
    "C18": Claim(
        "Lower density raises the nonlinear power",
        "open > flat > EdS, with steeper quasi-linear slopes",
        "that order of power for each n; the slopes are not judged",
        scaling.low_density_excess,
    ),
    "C19": Claim(
        "The older fitting formulas miss the runs (a weaker test than the paper's: by more than halofit, not by 50%)",
        "JMW95 56% rms, PD96 54%",
        "each at least 1.5 times halofit's rms",
        accuracy.older_formulas,
    ),
    "C20": Claim(
        "The fits of Appendix B describe the scale-free runs",
        "about 9% rms",
        "20% for each n",
        accuracy.appendix_b_accuracy,
    ),
    "C21": Claim(
        "Halofit fits all the runs",
        "8.6% rms, and low for open n = −2",
        "15% as published, 10% after a refit",
        accuracy.halofit_accuracy,
    ),
    "C22": Claim(
        "Halofit matches the mean of the two ΛCDM boxes (a weaker test than the paper's: 15% at k < 1, not 3% to 10)",
        "3% at z < 3 and k < 10 h/Mpc",
        "15% at k < 1; by the paper's method, its 3% to k = 10",
        accuracy.lcdm_accuracy,
    ),
}


def ledgers(resolved: Results, paper_cuts: Results) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of both verdicts, with the evidence on resolved scales; and the evidence by the paper's method."""
    shared = {key: claim.check() for key, claim in FORMULA_CLAIMS.items()}
    shared |= {key: _fair(key, claim.check(resolved), resolved) for key, claim in RAW_CLAIMS.items()}
    as_the_paper = {key: _fair(key, claim.check(paper_cuts), paper_cuts) for key, claim in CORRECTED_CLAIMS.items()}
    ours, theirs = _table(shared | judge_both_ways(resolved)), _table(shared | as_the_paper)
    return ours.assign(verdict_paper_cuts=theirs.verdict), theirs


def _fair(key: str, finding: Finding, results: Results) -> Finding:
    """Runs that are smaller than the paper's can bear a claim out, but cannot refute it."""
    side = min((run.side for run in results.runs.values()), default=SIDE)
    if finding.verdict == NOT_REPRODUCED and side < SIDE and key in CLAIM_GROUPS["simulations"]:
        return finding.undecided(f"these runs have {side}³ particles, and the paper's have {SIDE}³")
    return finding


def _table(findings: Mapping[str, Finding]) -> pd.DataFrame:
    claims = FORMULA_CLAIMS | RAW_CLAIMS | CORRECTED_CLAIMS
    return pd.DataFrame(
        {
            "id": key,
            "claim": claims[key].statement,
            "paper": f"{claims[key].paper} (we accept: {claims[key].accepted})",
            "measured": findings[key].measured,
            "range": findings[key].range,
            "verdict": findings[key].verdict,
        }
        for key in sorted(claims, key=lambda key: int(key[1:]))
    )


def judge_both_ways(results: Results) -> dict[str, Finding]:
    """The verdicts follow the configured correction. What the other choice gives is added to `measured`."""
    subtracted = not results.spectra.delta2.equals(results.spectra.delta2_raw)
    other = _with_correction(results, subtract=not subtracted) if results.runs else results
    findings = {}
    for key, claim in CORRECTED_CLAIMS.items():
        first, second = (_fair(key, claim.check(each), each) for each in (results, other))
        note = f". {'Without' if subtracted else 'With'} noise subtraction ({second.verdict}): {second.measured}"
        same = (first.measured, first.verdict) == (second.measured, second.verdict)
        findings[key] = first if same else Finding(first.measured + note, first.range, first.holds)
    return findings


def _with_correction(results: Results, *, subtract: bool) -> Results:
    """The same points with the noise subtracted or left in, and the coefficients fitted to them."""

    def power(rows: pd.DataFrame) -> pd.Series:
        return rows.delta2_raw - rows.delta2_noise if subtract else rows.delta2_raw

    other = copy.copy(results)
    other.spectra = with_power(results.spectra, power(results.spectra), results.runs)
    fitted = results.fit_table[results.fit_table.used]
    ours = fitted.run.isin(list(results.runs))
    other.coefficients = fit_coefficients(fitted.assign(delta2=power(fitted).where(ours, fitted.delta2))).coefficients
    return other
