"""The calibration's figures, with their titles and captions. The workflow reads this, so it imports nothing."""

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
