"""The few sentences that open the report. Every number and every judgement in them comes from the tables."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.claims.finding import number
from halofit_lab.analysis.paper.published import NONLINEAR_SLOPES, STABLE_CLUSTERING_SLOPE, index_label
from halofit_lab.plotting.series import pick

_CUTS = {"paper_cuts": "By its method, as we read it", "resolved": "On resolved scales"}


class Paragraph(NamedTuple):
    title: str
    text: str
    link: str  # The part of the report that has the evidence.


def findings(headline: pd.DataFrame, studies: Mapping[str, pd.DataFrame]) -> list[Paragraph]:
    """`studies` has the summary of each study of convergence that the report shows."""
    rms, slopes = headline.set_index("quantity"), pick(headline, quantity="nonlinear_slope")
    clustering = [*_slopes(slopes), *_averaged_slopes(studies.get("stable_clustering"))]
    paragraphs = [
        Paragraph("Halofit", " ".join(_halofit(rms)), "fig11_halofit_scale_free"),
        Paragraph("The older formulas", " ".join(_older_formulas(rms)), "fig05_hklm_scale_free"),
        Paragraph("Stable clustering", " ".join(clustering), next(iter(studies), "fig06_nonlinear_slope")),
    ]
    if text := " ".join(_resolution(studies.get("resolution_cut"))):
        paragraphs.append(Paragraph("What “resolved” is worth", text, "resolution_cut"))
    return paragraphs


def _halofit(rms: pd.DataFrame) -> Iterator[str]:
    published, refitted = rms.loc["rms_halofit_published"], rms.loc["rms_halofit_refitted"]
    yield f"The paper's fit missed its runs by {published.paper:.1%} rms."
    for column, cuts in _CUTS.items():
        if np.isnan(published[column]):
            yield f"{cuts}, these runs have no point to fit."
        else:
            yield f"{cuts}, it misses ours by {published[column]:.1%}, or {refitted[column]:.1%} once refitted."


def _older_formulas(rms: pd.DataFrame) -> Iterator[str]:
    pd96, jmw95 = rms.loc["rms_pd96"], rms.loc["rms_jmw95"]
    yield (
        f"The paper found Peacock & Dodds (1996, PD96) {pd96.paper:.0%} off, "
        f"and Jain, Mo & White (1995, JMW95) {jmw95.paper:.0%} off."
    )
    for column, cuts in _CUTS.items():
        if not np.isnan(jmw95[column]):
            yield f"{cuts}, they are {pd96[column]:.0%} and {jmw95[column]:.0%} off."
    if not np.isnan((refitted := rms.loc["rms_pd96_refitted"]).paper_cuts):
        yield f"Once refitted, PD96 is {refitted.paper_cuts:.0%} off, where the paper found {refitted.paper:.0%}."


def _slopes(slopes: pd.DataFrame) -> Iterator[str]:
    yield (
        f"It predicts a slope of {STABLE_CLUSTERING_SLOPE} on the HKLM plane, "
        f"and the paper measured {_range(slopes.paper)}."
    )
    for column, cuts in _CUTS.items():
        found = slopes.dropna(subset=column)
        if found.empty:
            yield f"{cuts}, these runs do not reach that regime."
        else:
            only = "" if len(found) == len(slopes) else f", for n = {', '.join(number(n, 'g') for n in found.n)} only"
            yield f"{cuts}, we measure {_range(found[column])}{only}."


def _averaged_slopes(summary: pd.DataFrame | None) -> Iterator[str]:
    if summary is None or summary.empty:
        return
    values = " and ".join(f"{row.slope:.2f} ± {row.error:.2f} for {index_label(row.n)}" for row in summary.itertuples())
    yield f"Allowing for particle number, softening, load and noise subtraction, the archived runs give {values}."
    papers = summary.n.map(NONLINEAR_SLOPES)
    for name, slope in (("Stable clustering", STABLE_CLUSTERING_SLOPE), ("The paper's slope", papers)):
        inside = (summary.slope - slope).abs() <= summary.error
        where = "within" if inside.all() else "within only some of" if inside.any() else "outside"
        yield f"{name} lies {where} those errors."


def _resolution(summary: pd.DataFrame | None) -> Iterator[str]:
    if summary is None or (errors := pick(summary, test="particles", power="corrected")).empty:
        return
    row = errors.loc[errors.side.idxmax()]
    yield (
        f"Points that pass our resolution cut at {row.side}³ differ from the same points at {row.reference} "
        f"by {row.rms:.1%} rms, and the worst is {-row.lowest:.0%} low."
    )
    yield f"Those that only the paper's method keeps are typically {-row.median_unresolved:.0%} low."


def _range(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (values.min(), values.max())))
