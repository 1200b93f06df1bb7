"""A source, which is a user's snapshots or measured spectra, as rows for the fit table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.epoch import epoch_rows
from halofit_lab.analysis.paper.fit.selection import first_reason
from halofit_lab.analysis.resolution import correction_is_small
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED, LinearSpectrum, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.io.config_errors import about_key, as_config_keys
from halofit_lab.io.spectrum_entry import spectrum_from_entry
from halofit_lab.io.tables.measured_table import read_measured_table
from halofit_lab.models.catalogue import PUBLISHED
from halofit_lab.models.tabulated_halofit import predict, shape_warnings
from halofit_lab.power.discreteness import Correction

Entry = Mapping[str, Any]  # Follows workflow/schemas/source.schema.yaml.

SNAPSHOT_K_MAX = 4  # In particle Nyquist wavenumbers: about where our own softening ends the resolved range.
_ONLY_FOR = {
    "snapshots": ("length_unit", "types"),
    "measured": ("columns", "k_unit", "shot_noise", "particles", "mesh"),
}
_DENSITY_TOLERANCE = 0.01


@dataclass(frozen=True)
class SourcePower:
    """What either kind of source comes down to. Lengths are in Mpc/h."""

    rows: pd.DataFrame  # z, k, p_raw, shot_noise and modes.
    box: float | None
    k_max: float
    k_nyquist: float = math.inf  # Of the mesh that measured it.
    notes: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)


def check_source(name: str, entry: Entry) -> None:
    """Raise whatever error can be found without measuring any particles."""
    with about_key(f"sources.{name}"):
        kinds = [kind for kind in _ONLY_FOR if kind in entry]
        if len(kinds) != 1:
            raise InputError("give either `snapshots` or `measured`.")
        for kind, keys in _ONLY_FOR.items():
            if kind not in entry and (misplaced := [key for key in keys if key in entry]):
                raise InputError(f"`{misplaced[0]}` goes with `{kind}`, and has no use here. Remove it.")
        if entry.get("k_min", 0) >= entry.get("k_max", math.inf):
            raise InputError("`k_min` is not below `k_max`. Correct them.")
        if "measured" in entry:
            power = table_power(entry)
            _linear_spectra(entry, power.rows["z"].unique().tolist(), power.box)
        else:
            _check_snapshots(entry)


def table_power(entry: Entry) -> SourcePower:
    table = read_measured_table(
        Path(entry["measured"]), **{key: entry.get(key) for key in ("columns", "z", "k_unit", "h")}
    )
    rows, box = table.rows.copy(), entry.get("box")
    if box is None and (needy := [key for key in ("mesh", "particles") if key in entry]):
        raise InputError(f"`{needy[0]}` means nothing without `box`. Add it, in Mpc/h.")
    state = entry.get("shot_noise", table.shot_noise)
    if state is None:
        raise InputError("say whether the table's power has shot noise: `shot_noise: included` or `subtracted`.")
    if table.shot_noise not in (None, state):
        raise InputError(f"{entry['measured']} says that its shot noise is {table.shot_noise}. Correct `shot_noise`.")
    included = state == "included"
    if "shot_noise" not in rows:
        if included and "particles" not in entry:
            raise InputError("the size of the shot noise is unknown. Give `box` and `particles`, or its column.")
        rows["shot_noise"] = entry["box"] ** 3 / entry["particles"] if "particles" in entry else 0.0
    if "k_max" not in entry and "mesh" not in entry:
        raise InputError("a table does not show how far it can be trusted. Give `k_max` in h/Mpc, or `box` and `mesh`.")

    rows["p_raw"] = rows["power"] + (0 if included else rows["shot_noise"])
    if "modes" not in rows:
        # A shell of width dk holds 4 pi k^2 dk / k_box^3 modes.
        k = rows.groupby("z")["k"]
        shell = 4 * np.pi * rows["k"] ** 2 * (-k.diff(-1)).fillna(k.diff()).fillna(np.inf)
        rows["modes"] = shell * (box / (2 * np.pi)) ** 3 if box else np.inf
    k_nyquist = math.pi * entry["mesh"] / entry["box"] if "mesh" in entry else math.inf
    return SourcePower(
        rows, box, entry.get("k_max", k_nyquist / 2), k_nyquist, [f"Read {table.reading}."], table.skipped
    )


def snapshot_power(entry: Entry, measured: pd.DataFrame, box: float, count: int, notes: list[str]) -> SourcePower:
    """`measured` has z and the estimator's columns."""
    return SourcePower(measured, box, entry.get("k_max", SNAPSHOT_K_MAX * math.pi * np.cbrt(count) / box), notes=notes)


def source_rows(name: str, entry: Entry, power: SourcePower, correction: Correction) -> tuple[pd.DataFrame, list[str]]:
    """Every row, with the `reason` if the source's settings drop it; and notes for the user."""
    spectra, doubts = _linear_spectra(entry, power.rows["z"].unique().tolist(), power.box)
    epochs = []
    for z, measured in power.rows.groupby("z"):
        k = measured["k"].to_numpy()
        raw, noise = (k**3 * measured[column].to_numpy(float) / TWO_PI_SQUARED for column in ("p_raw", "shot_noise"))
        rows = epoch_rows(
            name,
            1 / (1 + z),
            spectra[z],
            _cosmology(entry),
            k=k,
            raw=raw,
            noise=noise,
            correction=correction,
            modes=measured["modes"].to_numpy(),
            fold=np.asarray(measured.get("fold", 1)),
            k_box=2 * math.pi / power.box if power.box else None,
        )
        cuts = {
            "power not positive": ~(rows["delta2"] > 0),
            "above the Nyquist wavenumber": k > power.k_nyquist,
            "marked unreliable": np.broadcast_to(measured.get("reliable", 1) == 0, k.shape),
            "above k_max": k > power.k_max,
            "below k_min": k < entry.get("k_min", 0),
            "too close to shot noise": ~correction_is_small(raw, noise),
        }
        reason = first_reason(cuts)
        epochs.append(rows.assign(resolved=reason == "", reason=reason))
    return pd.concat(epochs, ignore_index=True), [as_config_keys(note) for note in power.notes + doubts]


def _cosmology(entry: Entry) -> Cosmology:
    return Cosmology.from_settings(entry)


def _linear_spectra(
    entry: Entry, redshifts: list[float], box: float | None
) -> tuple[dict[float, LinearSpectrum], list[str]]:
    """The linear spectrum at each redshift, and any doubts about it."""
    cosmology, spectra, doubts = _cosmology(entry), {}, []
    with np.errstate(invalid="ignore"):
        growth = cosmology.growth(1 / (1 + np.array(redshifts))) / cosmology.growth(1.0)
    if not np.all(growth > 0):
        raise InputError("a universe with this `omega_m` and `omega_lambda` has no big bang. Correct them.")
    with about_key("linear"):
        today = spectrum_from_entry(entry["linear"], cosmology, box)
    for z, factor in zip(redshifts, growth, strict=True):
        spectra[z] = linear = today.scaled(factor**2)
        if isinstance(linear, Tabulated):
            with about_key(f"linear, at z = {z:g}"):
                doubts += predict(linear, cosmology, z, PUBLISHED["smith03"]).warnings
    doubts += shape_warnings(today) if isinstance(today, Tabulated) else []
    return spectra, [f"Linear table: {doubt}" for doubt in dict.fromkeys(doubts)]


def _check_snapshots(entry: Entry) -> None:
    from halofit_lab.analysis.paper.sources.snapshots import (
        open_source_snapshots,  # Loads h5py, which a table has no need of.
    )

    snapshots, cosmology = open_source_snapshots(entry), _cosmology(entry)
    for snapshot in snapshots.values():
        for key in ("omega_m", "omega_lambda"):
            own, given = getattr(snapshot, key), getattr(cosmology, key)
            if snapshot.omega_m and own is not None and abs(own - given) > _DENSITY_TOLERANCE:
                raise InputError(f"{snapshot.files[0]} has {key} = {own:g}, not {given:g}. Set `{key}` to match.")
    _linear_spectra(entry, list(snapshots), snapshot.box)
