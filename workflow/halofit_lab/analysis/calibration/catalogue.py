"""The figures of both calibrations, with their titles and captions. The workflow reads this, so it imports nothing."""

CALIBRATION_FIGURES = {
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
    "models": (
        "Three halofits",
        "Each model over the trusted power of every cosmology, with each k taken from the largest box that is trusted "
        "there. Steps are the sample variance of the boxes. Black points were kept out of the fit.",
    ),
}

DESIGN_FIGURES = {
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
