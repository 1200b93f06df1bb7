"""The table and the few sentences that open the report. Every number and judgement in them comes from the tables."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.claims.finding import number
from halofit_lab.analysis.paper.published import INFALL_XI, STABLE_CLUSTERING_SLOPE
from halofit_lab.plotting.series import index_label, pick

_TITLES = {
    "paper": "The paper found",
    "paper_cuts": "Its method on our runs",
    "converged": "Converged runs",
    "resolved": "Resolved scales",
}
_CUTS = {"paper_cuts": "By its method, as we read it", "resolved": "On resolved scales"}
_FORMULAS = {"rms_halofit_published": "halofit", "rms_pd96": "PD96", "rms_jmw95": "JMW95"}
_SIGMAS = 2  # A value of h within so many errors is allowed.


class Paragraph(NamedTuple):
    title: str
    text: str
    link: str  # The part of the report that has the evidence.


def shown_columns(headline: pd.DataFrame) -> dict[str, str]:
    """With their titles. The resolved scales stand in for converged runs where there are none."""
    last = "converged" if headline.converged.notna().any() else "resolved"
    return {column: _TITLES[column] for column in ("paper", "paper_cuts", last)}


def result_table(headline: pd.DataFrame) -> pd.DataFrame:
    """As text. The README and the manual print the same."""
    rms, columns, rows = headline.set_index("quantity"), shown_columns(headline), []
    for quantity, name in _FORMULAS.items():
        rows.append(
            [f"Rms error of {name}", *(f"{round(100 * rms.loc[quantity, column], 1):g}%" for column in columns)]
        )
    for _, row in pick(headline, quantity="infall").iterrows():
        cells = (f"{row[column]:.2f} ± {row[f'{column}_error']:.2f}" for column in columns)
        rows.append([f"Infall of pairs h, {index_label(row.n)}", *cells])
    return pd.DataFrame(rows, columns=["", *columns.values()]).replace(r"^nan.*", "not reached", regex=True)


def findings(headline: pd.DataFrame, studies: Mapping[str, pd.DataFrame]) -> list[Paragraph]:
    """`studies` has the summary of each study of convergence that the report shows."""
    rms, slopes = headline.set_index("quantity"), pick(headline, quantity="nonlinear_slope")
    clustering = " ".join([*_slopes(slopes), *_infall(pick(headline, quantity="infall"))])
    evidence = "stable_clustering" if "stable_clustering" in studies else "fig06_nonlinear_slope"
    paragraphs = [
        Paragraph("Halofit", " ".join(_halofit(rms)), "fig11_halofit_scale_free"),
        Paragraph("The older formulas", " ".join(_older_formulas(rms)), "fig05_hklm_scale_free"),
        Paragraph("Stable clustering", clustering, evidence),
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
    yield "These are by Peacock & Dodds (1996, PD96) and Jain, Mo & White (1995, JMW95)."
    if not np.isnan(jmw95.resolved):
        yield f"On resolved scales, they are {pd96.resolved:.0%} and {jmw95.resolved:.0%} off."
    if not np.isnan((refitted := rms.loc["rms_pd96_refitted"]).paper_cuts):
        yield (
            f"Refitted by the paper's method, PD96 is {refitted.paper_cuts:.0%} off, "
            f"where the paper found {refitted.paper:.0%}."
        )


def _slopes(slopes: pd.DataFrame) -> Iterator[str]:
    yield (
        f"It predicts h = 1, and a slope of {STABLE_CLUSTERING_SLOPE} on the HKLM plane. "
        f"The paper measured slopes of {_range(slopes.paper)}."
    )
    for column, cuts in _CUTS.items():
        found = slopes.dropna(subset=column)
        if found.empty:
            yield f"{cuts}, these runs do not reach that regime."
        else:
            only = "" if len(found) == len(slopes) else f", for n = {', '.join(number(n, 'g') for n in found.n)} only"
            yield f"{cuts}, we measure {_range(found[column])}{only}."


def _infall(infall: pd.DataFrame) -> Iterator[str]:
    if (found := infall.dropna(subset="converged")).empty:
        return
    yield f"Converged runs measure h itself, at ξ = {INFALL_XI:g}."
    for name, h in (("Stable clustering", 1), ("The paper's h", found.paper)):
        inside = (found.converged - h).abs() <= _SIGMAS * found.converged_error
        only = " and ".join(map(index_label, found.n[inside]))
        where = "within" if inside.any() else "outside"
        yield f"{name} lies {where} twice their error{f' only for {only}' if only and not inside.all() else ''}."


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
