"""A title and a caption for each figure of the converged runs."""

CAPTIONS = {
    "converged_power": (
        "Converged spectra of power laws",
        "Top: nonlinear over linear power. Below: each formula over the measured power, whose error is the band.",
    ),
    "stable_clustering": (
        "Stable clustering",
        "The mean infall of pairs over the Hubble flow, from their conservation. It is 1 where clustering is stable. "
        "Bars are total errors. The dashed lines follow from the paper's slopes.",
    ),
}
