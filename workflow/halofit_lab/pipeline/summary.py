"""What a run says last."""

import json
import shutil
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from halofit_lab.io.csv_output import read_csv

_MODELS = {
    "fitted": "our refit",
    "smith03": "published halofit",
    "takahashi12": "Takahashi et al. 2012",
    "pd96": "Peacock & Dodds 1996",
}
_NEARLY_FULL_BYTES = 50 * 10**6


def closing_summary(results: Path, current: Collection[Path]) -> str:
    """Speaks only of the files in `current`: others in the folder may date from other settings."""
    lines = []
    if (path := results / "fit" / "coefficients.json") in current:
        fit = json.loads(path.read_text(encoding="utf-8"))
        counts = fit["points"]
        if total := sum(counts.values()):
            lines.append(f"Rms error over the {total} fitted points:")
            lines += [f"  {_MODELS[model]:<22}{rms:7.1%}" for model, rms in fit["rms"].items()]
        else:
            lines.append("No point was fitted, so the coefficients are the published ones.")
        lines.append("Points used: " + ", ".join(f"{name} {count}" for name, count in counts.items()) + ".")
    for path in sorted(current):
        if path.name == "summary.json":
            lines.append(json.loads(path.read_text(encoding="utf-8"))["text"])
    if (path := results / "claims.csv") in current:
        verdicts = Counter(read_csv(path).columns["verdict"])
        lines.append("Claims: " + ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()) + ".")
    start = ": start with report.html" if results / "report.html" in current else ""
    return "\n".join([*lines, f"The results are in {results.resolve()}{start}."])


def failure_summary(results: Path, logs: Collection[Path]) -> str:
    lines = []
    for log in sorted(logs):
        said = log.read_text(encoding="utf-8", errors="replace").strip().splitlines() if log.is_file() else []
        lines.append(f"Failed: {said[-1] if said else 'it left no message'} (see {log.resolve()})")
    if shutil.disk_usage(results).free < _NEARLY_FULL_BYTES:
        lines.append("The disk is full. Free some of it.")
    once = "Once that is mended, the" if lines else "The"
    return "\n".join([*lines, f"The run stopped early. {once} same command carries on from here."])
