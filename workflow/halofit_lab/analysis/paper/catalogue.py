"""The figures and tables, and what each needs. The Snakefile reads this, so it imports nothing heavy."""

from collections.abc import Mapping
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
