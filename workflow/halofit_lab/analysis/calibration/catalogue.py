"""The files that each method of calibration makes. The Snakefile reads this, so it imports nothing heavy."""

from typing import NamedTuple


class Products(NamedTuple):
    report: str  # The module of halofit_lab.analysis that has its figures and its page.
    tables: tuple[str, ...]  # In the folder `fit`. They are made from the runs, and are all that the fit reads.
    figures: dict[str, tuple[str, str]]  # The title and the caption of each.


_LCDM_FIGURES = {
    "trusted_range": (
        "The trusted range",
        "Raw power of each output of the scale-free run, over that of its best resolved other outputs at the same "
        "k/k_σ. It would be 1 in an infinite box with infinitely many particles. Filled points pass the cut.",
    ),
    "resolution": (
        "The resolution correction",
        "Points: power of each half-resolution twin over that of the full run with the same modes. Lines: the one "
        "function that is fitted to all twins, and that corrects the trusted points.",
    ),
    "overlap": (
        "Overlapping boxes",
        "Trusted, corrected power of each box over that of the box of twice its size. The two have different seeds, "
        "so sample variance shifts whole curves. Grey bands are the 1σ error that the fit assumes.",
    ),
    "spectra": (
        "The spectra",
        "Trusted, corrected power over the linear power, with each k taken from the largest box that is trusted there.",
    ),
    "models": (
        "Three halofits",
        "Each model over the trusted power of every cosmology, with each k taken from the largest box that is trusted "
        "there. Steps are the sample variance of the boxes. Black points were kept out of the fit.",
    ),
}

_DESIGN_FIGURES = {
    "cosmologies": ("The design", "Each point is one cosmology. Their baryon densities and spectral indices vary too."),
    "splice": (
        "A test of the splice",
        "A doubled run has the volume of one box and the particle spacing of the next. Above: the power of that next, "
        "smaller box over the doubled run's. Below: the same after splicing.",
    ),
    "resolution": (
        "The resolution correction",
        "Points: the power of a run over that of the same modes with twice the particles per side, averaged over the "
        "cosmologies. Lines: the one function that is fitted to them all, and that corrects the spliced spectra.",
    ),
    "models": (
        "Two halofits",
        "Each model over the spliced power of every cosmology, in grey, and the mean of these. On the left, each "
        "cosmology is predicted by a fit that lacked it. The grey lines include the sample variance of the runs.",
    ),
}

_SURVEY_FIGURES = {
    "cosmologies": ("The samples", "Each point is one cosmology. Their curvatures, baryons and indices vary too."),
    "splice": (
        "A test of the splice",
        "One step of the splice, over a run that has both its volume and its resolution. Lines are medians, and bands "
        "hold 68% of the steps. On the left, twins are spliced, and the full runs give the answer.",
    ),
    "models": (
        "Cross-validation",
        "The formula over the spliced power of each ladder, from a fit that lacked its cosmology. The lines include "
        "the sample variance of the runs.",
    ),
}

# By the value of the setting `analysis`.
CALIBRATIONS = {
    "calibration": Products("calibration.lcdm.report", ("rows",), _LCDM_FIGURES),
    "design": Products(
        "calibration.design.report", ("cosmologies", "spectra", "twins", "splice_checks"), _DESIGN_FIGURES
    ),
    "survey": Products(
        "calibration.survey.report", ("cosmologies", "spectra", "twins", "splice_checks", "controls"), _SURVEY_FIGURES
    ),
}
