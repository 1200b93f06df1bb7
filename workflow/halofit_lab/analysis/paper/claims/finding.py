"""What a check found, and the verdict that follows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from halofit_lab.analysis.paper.catalogue import NOT_REPRODUCED, NOT_RESOLVED, REPRODUCED


@dataclass(frozen=True)
class Finding:
    measured: str
    range: str
    holds: bool | None  # None: the data cannot tell.

    @property
    def verdict(self) -> str:
        return NOT_RESOLVED if self.holds is None else REPRODUCED if self.holds else NOT_REPRODUCED

    def undecided(self, why: str) -> "Finding":
        """What was measured, but with no verdict: the cause may lie in our experiment."""
        return Finding(self.measured, f"{self.range}; no verdict, since {why}", None)


def unresolved(why: str) -> Finding:
    return Finding("not measured", why, None)


def all_hold(parts: Iterable[bool | None]) -> bool | None:
    """One failure refutes a claim, but it holds only if every part was tested."""
    outcomes = list(parts)
    if any(outcome is not None and not outcome for outcome in outcomes):
        return False
    return True if outcomes and all(outcomes) else None


def for_each_index(findings: Mapping[float, Finding]) -> Finding:
    """One finding from those of the separate spectral indices."""
    return Finding(
        _listed({n: finding.measured for n, finding in findings.items()}),
        _listed({n: finding.range for n, finding in findings.items()}),
        all_hold(finding.holds for finding in findings.values()),
    )


def _listed(texts: Mapping[float, str]) -> str:
    """Indices with the same text share one entry."""
    indices: dict[str, list[str]] = {}
    for n, text in texts.items():
        indices.setdefault(text, []).append(number(n, "g"))
    return "; ".join(f"n = {', '.join(group)}: {text}" for text, group in indices.items())


def number(value: float, spec: str = ".2f") -> str:
    return format(value, spec).replace("-", "−")


def span(values: pd.Series | tuple[float, ...], name: str) -> str:
    """Such as "1.2 ≤ Δ² ≤ 340"."""
    low, high = (float(f"{value:.2g}") for value in (min(values), max(values)))
    return f"{low:g} ≤ {name} ≤ {high:g}"
