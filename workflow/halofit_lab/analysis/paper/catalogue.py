"""The figures and tables, and what each needs. The Snakefile reads this, so it imports nothing heavy."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from halofit_lab.errors import InputError

GLASS_RUNS, GRID_RUN = ("eds_n-2_rough_glass", "eds_n-2_glass"), "eds_n-2_grid"  # The first glass at hand is used.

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
    overlays: tuple[str, ...] = ()  # The kinds of user's data that it can show, among `OVERLAID_DATA`.

    def select(self, families: Mapping[str, str]) -> list[str]:
        """Given each available run's family by name, the runs that the figure shows."""
        return [name for name, family in families.items() if name in self.runs or family in self.families]


FIGURES = {
    "fig01_slices_n2_n15": Needs(runs=("eds_n-2_glass", "eds_n-1.5_grid"), slices=True),
    "fig02_slices_n1_n0": Needs(runs=("eds_n-1_glass", "eds_n0_glass"), slices=True),
    "fig03_glass_discreteness": Needs(runs=GLASS_RUNS),
    "fig04_glass_vs_grid": Needs(runs=(*GLASS_RUNS, GRID_RUN)),
    "fig05_hklm_scale_free": Needs(families=("scale_free",), overlays=("scale_free",)),
    "fig06_nonlinear_slope": Needs(families=("scale_free",)),
    "fig07_hklm_low_density": Needs(families=("open", "flat"), overlays=("open", "flat")),
    "fig08_halo_model_cdm": Needs(families=("cdm_large", "cdm_small"), overlays=("cdm",)),
    "fig09_neff_curvature": Needs(),
    "fig10_spectral_parameter_maps": Needs(),
    "fig11_halofit_scale_free": Needs(families=("scale_free",), fit=True, overlays=("scale_free",)),
    "fig12_halofit_open": Needs(families=("open",), fit=True, overlays=("open",)),
    "fig13_halofit_lambda": Needs(families=("flat",), fit=True, overlays=("flat",)),
    "fig14_cdm_large_box": Needs(families=("cdm_large",), fit=True, overlays=("cdm",)),
    "fig15_cdm_small_box": Needs(families=("cdm_small",), fit=True, overlays=("cdm",)),
    "fig16_perturbation_theory": Needs(),
}

WITHOUT_TABLE = ("findings", *(name for name, needs in FIGURES.items() if needs.slices))  # They have no CSV file.

# Starting a job takes as long as drawing a figure, so one job draws those that need much the same. By their numbers:
FIGURE_JOBS = {
    "slice_figures": (1, 2),
    "discreteness_figures": (3, 4),
    "scale_free_figures": (5, 6),
    "other_universe_figures": (7, 8),
    "theory_figures": (9, 10, 16),
    "halofit_figures": (11, 12, 13, 14, 15),
}

OVERLAID_INDICES = (-2, -1.5, -1, 0)
_POWER_LAWS = "power laws of n = -2, -1.5, -1 or 0"
OVERLAID_DATA = {
    "scale_free": f"{_POWER_LAWS} with omega_m = 1",
    "open": f"{_POWER_LAWS} in an open universe",
    "flat": f"{_POWER_LAWS} in a flat universe with dark energy",
    "cdm": "spectra that are not power laws",
}

TABLES = ("table1", "table2", "table3", "table4", "coefficients", "hklm_fits", "readings")

LIBRARY_PRESETS = ("laptop", "workstation", "paper")
# Figures of several archives: the module that draws each, how the names of its runs start, and their presets.
ARCHIVE_FIGURES = {
    "converged_power": ("self_similar.report", ("",), ("self_similar",)),
    "stable_clustering": ("self_similar.report", ("",), ("self_similar",)),
    "resolution_cut": ("paper.convergence.resolution_cut", ("",), (*LIBRARY_PRESETS, "softening")),
    "convergence": ("paper.convergence.one_run", ("eds_n-1_glass",), LIBRARY_PRESETS),
}
CONVERGED = ("converged_power", "stable_clustering")
STUDIES = (*CONVERGED, "resolution_cut")  # The report shows these, each with a table.

# Only the first group tests the paper against simulations, so the verdicts are counted apart.
CLAIM_GROUPS = {
    "simulations": tuple(f"C{number}" for number in (*range(9, 16), *range(18, 23))),
    "formulas": tuple(f"C{number}" for number in range(1, 9)),
    "our own code": ("C16", "C17"),
}
REPRODUCED, NOT_REPRODUCED, NOT_RESOLVED = VERDICTS = ("reproduced", "not reproduced", "not resolved")
VERDICT_COLUMNS = {"verdict_paper_cuts": "by the paper's method", "verdict": "on resolved scales"}

# The figures, by number, and the tables that show each claim.
EVIDENCE: dict[str, tuple[int | str, ...]] = {
    **{"C1": ("table4", 9), "C3": (6,), "C4": (6,), "C5": (8,), "C6": (10,), "C7": (16,), "C8": (16,), "C9": (8,)},
    **{"C10": (11,), "C11": (5,), "C12": (5, 6), "C13": (3,), "C14": (3,), "C15": (4,), "C17": ("table1", "table2")},
    **{"C18": (7,), "C19": (5, 11), "C20": (5, "hklm_fits"), "C21": (11, 12, 13, 14, 15), "C22": (14, 15)},
}


def figure_named(name: str) -> str | None:
    """The full name of a figure that is given in full, or as "fig15", "fig5" or "fig05"."""
    by_number = {short: full for full in FIGURES for short in (full, full[:5], f"fig{int(full[3:5])}")}
    return by_number.get(name.strip().lower())


def power_law_family(omega_m: float, omega_lambda: float) -> str | None:
    """The paper's family of power-law runs that has this kind of universe."""
    if abs(omega_m + omega_lambda - 1) < 1e-6:
        return "flat" if omega_lambda > 1e-6 else "scale_free" if omega_lambda > -1e-6 else None
    return "open" if omega_lambda == 0 and omega_m < 1 else None


def overlaid_figures(entry: Mapping[str, Any]) -> list[str]:
    """The figures in the `overlay` of a run's or a source's config entry. Refuses any that cannot show it."""
    if not entry.get("overlay"):
        return []
    if entry.get("family", "user") != "user":
        raise InputError("its `family` already decides which figures show it. Remove `overlay`.")
    kind: str | None = "cdm"
    if (n := entry["spectrum" if "spectrum" in entry else "linear"].get("n")) is not None:
        omega_lambda = entry.get("omega_lambda", 1 - entry["omega_m"])
        kind = power_law_family(entry["omega_m"], omega_lambda) if n in OVERLAID_INDICES else None
    able = " or ".join(figure[:5] for figure, needs in FIGURES.items() if kind in needs.overlays)
    remedy = f"Choose {able}." if able else "No figure of the paper can show this power law, so remove `overlay`."
    figures = []
    for name in entry["overlay"]:
        if (figure := figure_named(name)) is None:
            raise InputError(f"`overlay` has {name[:80]!r}, but the paper's figures are fig01 to fig16. {remedy}")
        if kind not in (kinds := FIGURES[figure].overlays):
            takes = f"only {', or '.join(OVERLAID_DATA[each] for each in kinds)}" if kinds else "no data of yours"
            raise InputError(f"`overlay` has {figure[:5]}, which can show {takes}. {remedy}")
        figures.append(figure)
    return figures


def tally(verdicts: Iterable[str]) -> str:
    """Such as "7 reproduced, 4 not reproduced"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
