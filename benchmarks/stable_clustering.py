"""The nonlinear slope on the HKLM plane, from the archived scale-free runs. Stable clustering predicts 1.5."""

from pathlib import Path

import pandas as pd

from halofit_lab.analysis.corrected import corrected_spectra
from halofit_lab.analysis.paper.cuts import exceeds_noise, verdict_rows
from halofit_lab.analysis.paper.hklm_fits import nonlinear_floor, plane_slope
from halofit_lab.analysis.paper.published import INDICES, NONLINEAR_SLOPES
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description

ARCHIVE = Path(__file__).resolve().parents[1] / "results" / "archive"


def corrected(folder: Path, correction: str) -> pd.DataFrame:
    run = run_from_description(read_json(folder / "record.json")["settings"])
    glass = read_frame(folder.parent / "glass" / "power.csv") if run.load == "glass" else None
    return corrected_spectra(run, read_frame(folder / "power.csv"), glass, correction)


def slopes(folders: list[Path], n: float) -> dict[tuple[str, str], str]:
    found = {}
    for correction, label in (("paper", "subtracted"), ("none", "raw")):
        rows = pd.concat(corrected(folder, correction) for folder in folders)
        papers_cut = rows.assign(resolved=exceeds_noise(rows))
        for cut, kept in (("resolved", rows), ("the paper's cut", papers_cut)):
            slope = plane_slope(verdict_rows(kept), nonlinear_floor(n))
            found[cut, label] = f"{slope.value:.2f} ± {slope.error:.2f}, to {slope.highest:.0f}" if slope else ""
    return found


def main() -> None:
    table = {
        (preset, n, NONLINEAR_SLOPES[n]): slopes(folders, n)
        for preset in ("laptop", "workstation", "paper")
        for n in INDICES
        if (folders := sorted((ARCHIVE / preset).glob(f"eds_n{n:g}_*")))
    }
    print("Slope, and the highest Δ² that it is fitted to:")
    print(pd.DataFrame(table).T.rename_axis(["preset", "n", "published"]).sort_index(axis=1).to_string())


if __name__ == "__main__":
    main()
