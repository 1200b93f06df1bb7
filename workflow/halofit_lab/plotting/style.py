"""One look for every figure. Colours are those of Okabe & Ito, and viridis; no curve relies on colour alone."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.rcsetup import cycler
from matplotlib.typing import ColorType

ONE_COLUMN, TWO_COLUMNS = 3.5, 7.2  # Inches.

# These name places in the colour cycle, so that a user's style can replace them.
BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION = "C0", "C1", "C2", "C3", "C4", "C5"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY)
MARKERS = ("o", "s", "^", "D", "v")
GREY, SHADE = "0.45", "0.92"

RC_PARAMS: dict[str, Any] = {
    "axes.prop_cycle": cycler(color=["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"]),
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # Both ship with matplotlib, so every machine has them.
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # Nothing stands above our axes, and searching for a place is slow.
    "axes.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1.0,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
}

CURVES: dict[str, dict[str, Any]] = {
    "linear": {"label": "linear", "color": "0.6", "lw": 0.6},
    "halofit": {"label": "halofit, published", "color": "black"},
    "refit": {"label": "halofit, refitted", "color": VERMILION, "ls": (0, (5, 1, 1, 1))},
    "halofit_eds": {"label": r"halofit, $\Omega=1$", "color": "0.72", "lw": 2.4, "zorder": 1.5},
    "quasi_linear_term": {"label": "its two terms", "color": "black", "ls": ":", "lw": 0.8},
    "halo_term": {"color": "black", "ls": ":", "lw": 0.8},
    "pd96": {"label": "PD96", "color": GREY, "ls": "--", "lw": 0.8},
    "jmw95": {"label": "JMW95", "color": GREY, "ls": ":"},
    "appendix_b": {"label": "Appendix B, published", "color": "black", "lw": 0.8},
    "appendix_b_refit": {"label": "Appendix B, refitted", "color": VERMILION, "ls": (0, (5, 1, 1, 1)), "zorder": 4},
    "halo_model": {"label": "halo model (PS00-like)", "color": "0.68", "lw": 2.4, "zorder": 1.5},
    "shot_noise": {"label": "shot noise", "color": "black", "ls": ":"},
    "glass_noise": {"label": "glass, as subtracted", "color": "black", "lw": 0.8},
    "glass_formula": {"label": "glass, published", "color": VERMILION, "ls": "-.", "lw": 0.8},
}

K_LABEL = r"$k$ [$h\,\mathrm{Mpc}^{-1}$]"
DELTA2_LABEL = r"$\Delta^2(k)$"
RATIO_LABELS = {"over_published": "data / published", "over_refitted": "data / refitted"}


def redshift_text(a: float) -> str:
    return f"{round(1 / a - 1, 3) + 0.0:.3g}"  # Adding zero removes the sign of -0.0.


def epoch_colours(epochs: Iterable[float]) -> dict[float, ColorType]:
    """A colour for each distinct scale factor: the later, the darker."""
    ordered = sorted(set(epochs), reverse=True)
    shades = colormaps[rcParams["image.cmap"]].resampled(256)
    return dict(zip(ordered, shades(np.linspace(0.22, 0.9, len(ordered))), strict=True))
