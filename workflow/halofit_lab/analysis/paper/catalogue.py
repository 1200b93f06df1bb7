"""The figures and tables, and what each needs. The Snakefile reads this, so it imports nothing heavy."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

# Figures 1 and 2: the scale factors at which each run is shown.
SLICES = {
    "eds_n-2_glass": (0.2, 0.45, 0.55),
    "eds_n-1.5_grid": (0.25, 0.63, 1.0),
    "eds_n-1_glass": (0.25, 0.63, 0.83),
    "eds_n0_glass": (0.1, 0.3, 0.5),
}


@dataclass(frozen=True)
class Needs:
    runs: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    fit: bool = False
    slices: bool = False

    @property
    def spectra(self) -> bool:
        return bool(self.runs or self.families) and not self.slices

    def select(self, families: Mapping[str, str]) -> list[str]:
        """Given each available run's family by name, the runs that the figure shows."""
        return [name for name, family in families.items() if name in self.runs or family in self.families]


FIGURES = {
    "fig01_slices_n2_n15": Needs(runs=("eds_n-2_glass", "eds_n-1.5_grid"), slices=True),
    "fig02_slices_n1_n0": Needs(runs=("eds_n-1_glass", "eds_n0_glass"), slices=True),
    "fig03_glass_discreteness": Needs(runs=("eds_n-2_glass",)),
    "fig04_glass_vs_grid": Needs(runs=("eds_n-2_glass", "eds_n-2_grid")),
    "fig05_hklm_scale_free": Needs(families=("scale_free",)),
    "fig06_nonlinear_slope": Needs(families=("scale_free",)),
    "fig07_hklm_low_density": Needs(families=("open", "flat")),
    "fig08_halo_model_cdm": Needs(families=("cdm_large", "cdm_small")),
    "fig09_neff_curvature": Needs(),
    "fig10_spectral_parameter_maps": Needs(),
    "fig11_halofit_scale_free": Needs(families=("scale_free",), fit=True),
    "fig12_halofit_open": Needs(families=("open",), fit=True),
    "fig13_halofit_lambda": Needs(families=("flat",), fit=True),
    "fig14_cdm_large_box": Needs(families=("cdm_large",), fit=True),
    "fig15_cdm_small_box": Needs(families=("cdm_small",), fit=True),
    "fig16_perturbation_theory": Needs(),
}

TABLES = ("table1", "table2", "table3", "table4", "coefficients", "hklm_fits")

# The archives that the studies of convergence compare. Each study takes the runs whose names start as it lists.
LIBRARY_PRESETS, SOFTENING_PRESET = ("laptop", "workstation", "paper"), "softening"
STUDIES = {"stable_clustering": ("eds_n-1_", "eds_n0_", "n-1_", "n0_"), "resolution_cut": ("",)}
CONVERGENCE_RUN = "eds_n-1_glass"

# Only the first group tests the paper against simulations, so the verdicts are counted apart.
CLAIM_GROUPS = {
    "simulations": tuple(f"C{number}" for number in (*range(10, 16), *range(18, 23))),
    "formulas": tuple(f"C{number}" for number in range(1, 10)),
    "our own code": ("C16", "C17"),
}
REPRODUCED, NOT_REPRODUCED, NOT_RESOLVED = VERDICTS = ("reproduced", "not reproduced", "not resolved")
VERDICT_COLUMNS = {"verdict_paper_cuts": "with the paper's cuts", "verdict": "on converged scales"}

# The figures, by number, and the tables that show each claim.
EVIDENCE: dict[str, tuple[int | str, ...]] = {
    **{"C1": ("table4", 9), "C3": (6,), "C4": (6,), "C5": (8,), "C6": (10,), "C7": (16,), "C8": (16,), "C9": (8,)},
    **{"C10": (11,), "C11": (5,), "C12": (5, 6), "C13": (3,), "C14": (3,), "C15": (4,), "C17": ("table1", "table2")},
    **{"C18": (7,), "C19": (5, 11), "C20": (5, "hklm_fits"), "C21": (11, 12, 13, 14, 15), "C22": (14, 15)},
}


def tally(verdicts: Iterable[str]) -> str:
    """Such as "7 reproduced, 4 not reproduced"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
