"""A title and a caption for each figure and table."""

from halofit_lab.analysis.self_similar.captions import CAPTIONS as CONVERGED_CAPTIONS

_HOLLOW = "The paper's method keeps the hollow points, but they fail our resolution cut."
_RATIOS = (
    "Top: nonlinear over linear power, against k in units of k₀, where the linear Δ² is 1. "
    "Below: the measured power divided by halofit at the same epoch, with the published and the refitted coefficients."
)
_SLICES = "Particles in a slab one tenth of the box thick; darker is denser, and time runs downwards."
_CDM = (
    "Points are corrected spectra at z = 0 (highest), 0.5, 1, 2 and 3. The dotted curves are the quasi-linear and "
    f"halo terms of the published halofit at z = 0. Below each is the measured power over that halofit. {_HOLLOW}"
)

CAPTIONS = {
    "fig01_slices_n2_n15": (
        "Structure in the n = −2 and n = −1.5 runs",
        f"{_SLICES} The run on the right starts from a grid, whose pattern survives in the voids.",
    ),
    "fig02_slices_n1_n0": (
        "Structure in the n = −1 and n = 0 runs",
        f"{_SLICES} A higher n puts more mass into small clumps and less into filaments.",
    ),
    "fig03_glass_discreteness": (
        "The noise of a glass",
        "The n = −2 run with a rough glass, or failing that with our own. Top: a late output, before and after the "
        "glass spectrum is subtracted. Bottom: raw power at early outputs, where small scales show only the noise of "
        "the particle load. Hollow points are beyond the resolution cut.",
    ),
    "fig04_glass_vs_grid": (
        "Glass and grid starts",
        "That run and the n = −2 grid run, raw (top) and with the noise of each load subtracted (bottom). A grid is "
        "charged with shot noise even where it has none, which pulls its corrected points down. Hollow points are "
        "beyond the resolution cut.",
    ),
    "fig05_hklm_scale_free": (
        "Scale-free runs on the HKLM plane",
        "Nonlinear power against the linear power at the scale from which it collapsed, for all outputs. "
        f"Each n is raised by the factor in the legend. {_HOLLOW}",
    ),
    "fig06_nonlinear_slope": (
        "The small-scale slope",
        "The slope γ of Δ² against k, converted from a line fitted on the HKLM plane above Δ² = 50 (n = −2) or 100. "
        "Thin bars are that line's formal error. Broad ones span the slopes of the two loads and of the two halves of "
        "the fitted range; they leave out the softening that all these runs share. An n without a point spans too "
        "little power. Points are moved a little in n, to part them."
        " The curves are stable clustering and the halo model of Ma & Fry (2000).",
    ),
    "fig07_hklm_low_density": (
        "Low-density runs on the HKLM plane",
        "As figure 5, for open and flat universes from a = 0.6 to 1. The solid curves are the paper's fits to Ω = 1, "
        f"so the excess over them is the effect of low density. PD96 is drawn for a = 1. {_HOLLOW}",
    ),
    "fig08_halo_model_cdm": (
        "The halo model and the CDM runs",
        "Both boxes of each model at z = 0, raised by the factor in the legend. The paper gives no recipe for its halo "
        f"model, so ours is only in the style of Peacock & Smith (2000). Below are the runs over each model. {_HOLLOW}",
    ),
    "fig09_neff_curvature": (
        "Effective index and curvature",
        "The first two logarithmic derivatives of the Gaussian-filtered variance, for the large-box CDM models at "
        "z = 0. Halofit uses their values at σ = 1.",
    ),
    "fig10_spectral_parameter_maps": (
        "Spectral parameters of CDM models",
        "The nonlinear wavenumber, effective index and curvature of EBW spectra; darker is higher. The contours of "
        "the index and the curvature are the same curves, and those of the wavenumber cross them.",
    ),
    "fig11_halofit_scale_free": ("Halofit and the scale-free runs", f"{_RATIOS} {_HOLLOW}"),
    "fig12_halofit_open": (
        "Halofit and the open runs",
        f"{_RATIOS} The curves on top are for a = 1, where Ω = 0.2. {_HOLLOW}",
    ),
    "fig13_halofit_lambda": (
        "Halofit and the flat runs",
        f"{_RATIOS} The curves on top are for a = 1, where Ω = 0.26. {_HOLLOW}",
    ),
    "fig14_cdm_large_box": ("Halofit and the large CDM boxes", _CDM),
    "fig15_cdm_small_box": ("Halofit and the small CDM boxes", _CDM),
    "fig16_perturbation_theory": (
        "Halofit and perturbation theory",
        "Nonlinear over linear power for EBW spectra at Ω = 1. The curves for σ₈ = 1 are halved, to part them from "
        "those for σ₈ = 0.5. One-loop theory holds only while the ratio stays near its large-scale value.",
    ),
    **CONVERGED_CAPTIONS,
    "resolution_cut": (
        "The error of the resolution cut",
        "Each point is one bin of one output, over the same bin of a better run. Left and middle: the library at each "
        "size, over the library at its largest. Right: the paper's softening, over the least that was run at that "
        "size. The top row has the noise subtracted, and the bottom row does not.",
    ),
    "headline": (
        "The paper's headline numbers beside ours",
        "Rms errors are fractions. Slopes are on the HKLM plane, with the formal errors of a straight line. The "
        "infall h is two thirds of the nonlinear slope, but converged runs measure it by counting pairs.",
    ),
    "readings": (
        "Other readings of the paper's cuts",
        "Each row adds a cut to the one above, until our reading. Rms errors are fractions, of the published halofit "
        "and of Appendix B. The slopes are the quasi-linear ones.",
    ),
    "table1": (
        "Scale-free runs",
        "Columns that end in “paper” are from Smith et al. (2003). Our steps are the long ones, which dense regions "
        "subdivide.",
    ),
    "table2": ("Low-density power-law runs", "Densities and the amplitude at the box scale refer to a = 1."),
    "table3": ("CDM runs", "The paper took these from Jenkins et al. (1998), and gives no steps or energy errors."),
    "table4": ("Spectral parameters of the CDM models", "For the large boxes at z = 0; k_sigma is in h/Mpc."),
    "coefficients": (
        "Published and refitted coefficients",
        "The coefficients are strongly degenerate: compare the spectra that they give, not their values.",
    ),
    "hklm_fits": (
        "Published and refitted HKLM functions",
        "The form of the paper's Appendix B, fitted to the resolved points of each n. A refit holds only up to "
        "delta2_max.",
    ),
}
