"""The figure of `halofit-lab measure --plot`."""

from typing import TYPE_CHECKING

from halofit_lab.api.measurement import Measurement

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_measurement(figure: "Figure", measurement: Measurement, title: str) -> None:
    """Raw power with the sampling error of a Gaussian field, and the shot noise."""
    from halofit_lab.plotting.style import BLUE, GREY, K_LABEL  # Loads matplotlib.

    power, snapshot = measurement.power, measurement.snapshot
    axes = figure.subplots()
    axes.axhline(power.shot_noise[0], color="black", ls=":", label="shot noise (not subtracted)")
    error = power.p_raw * (2 / power.modes) ** 0.5
    for rows, colour, label in ((power.reliable, BLUE, "measured"), (~power.reliable, GREY, "may be aliased")):
        if rows.any():
            axes.errorbar(power.k[rows], power.p_raw[rows], error[rows], fmt=".", color=colour, lw=0.6, label=label)
    axes.set(xscale="log", yscale="log")
    if snapshot.physical:
        axes.set(xlabel=K_LABEL, ylabel=r"$P(k)$ [$h^{-3}\,\mathrm{Mpc}^3$]")
    else:
        axes.set(xlabel="$k$ [1 / file unit]", ylabel="$P(k)$ [(file unit)$^3$]")
    epoch = "" if snapshot.redshift is None else f", z = {snapshot.redshift:.4g}"
    axes.set_title(title.encode(errors="replace").decode() + epoch, parse_math=False)
    axes.legend()
