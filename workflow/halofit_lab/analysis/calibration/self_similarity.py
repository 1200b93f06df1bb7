"""How far the outputs of a scale-free run lie from one curve of Delta^2 against k / k_sigma."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.points import pair_means
from halofit_lab.analysis.calibration.trusted_range import is_trusted

# The curve is drawn through points well inside any plausible cut.
_CORE_NOISE_SHARE, _CORE_K_OVER_K_NYQUIST, _CORE_MISSING_VARIANCE = 0.05, 0.25, 0.05
_FEWEST_MODES = 1000


def departures(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that other outputs' core points span, with the `ratio` of their power to those."""
    rows = pair_means(rows)
    rows = rows[rows["modes"] >= _FEWEST_MODES]
    rows = rows.assign(x=rows["k"] / rows["k_nyquist"], ln_y=np.log(rows["k"] / rows["k_sigma"]))
    rows = rows.assign(trusted=is_trusted(rows))
    quiet = (rows["noise_share"] <= _CORE_NOISE_SHARE) | (rows["x"] <= _CORE_K_OVER_K_NYQUIST)
    core = rows[quiet & (rows["missing_variance"] <= _CORE_MISSING_VARIANCE)]
    outputs = []
    for (field, a), output in rows.groupby(["field", "a"]):
        others = core[(core["field"] == field) & (core["a"] != a)].groupby("a")
        curves = pd.DataFrame(
            {
                other: np.interp(output["ln_y"], curve["ln_y"], np.log(curve["delta2_raw"]), left=np.nan, right=np.nan)
                for other, curve in others
            },
            index=output.index,
        )
        outputs.append(output.assign(ratio=output["delta2_raw"] / np.exp(curves.mean(axis=1))))
    return pd.concat(outputs).dropna(subset="ratio") if outputs else rows.assign(ratio=1.0)
