"""Runs from several archives in one table. Runs of one seed have the same modes, so their bins can be paired."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab.analysis.corrected import corrected_spectra
from halofit_lab.analysis.cuts import MIN_MODES
from halofit_lab.analysis.paper.results import with_scales
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.particles.run import Family, Run
from halofit_lab.power.shells import BINS_PER_OCTAVE

SAME_BIN = ["universe", "load", "a", "bin"]  # Rows that agree in these differ only in resolution.


def archived_spectra(files: Sequence[Path]) -> pd.DataFrame:
    """Corrected rows with the noise subtracted. `files` are the records and spectra of archived runs and glasses.

    `universe` is a number that runs share if they have the same cosmology, spectrum, box and seed.
    """
    glass_files = (file for file in files if file.match("glass/power.csv"))
    glasses = {int(glass.attrs["side"]): glass for glass in map(read_frame, glass_files)}
    frames = []
    universes: dict[tuple, int] = {}
    for record in (file for file in files if file.name == "record.json"):
        run = run_from_description(read_json(record)["settings"])
        run = replace(run, family=_family(run))
        if run.load == "rough_glass":  # It has no partner.
            continue
        glass = glasses[run.side] if run.load == "glass" else None
        rows = corrected_spectra(run, read_frame(record.with_name("power.csv")), glass, "paper")
        universe = universes.setdefault((run.cosmology, run.spectrum, run.box, run.seed), len(universes))
        bins = np.floor(BINS_PER_OCTAVE * np.log2(rows.k / run.k_box) + 1e-6)
        frames.append(with_scales(rows, run).assign(softening=run.softening, universe=universe, bin=bins))
    return pd.concat(frames, ignore_index=True)


def studied_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Those on which either kind of verdict may rest."""
    return rows[(rows.resolved | rows.paper_cuts) & (rows.modes >= MIN_MODES)]


def _family(run: Run) -> Family:
    """A record does not state it, and the paper's cuts depend on it. They treat both sizes of CDM box alike."""
    if not isinstance(run.spectrum, PowerLaw):
        return "cdm_large"
    return "scale_free" if run.cosmology.omega_m == 1 else "flat" if run.cosmology.omega_lambda else "open"
