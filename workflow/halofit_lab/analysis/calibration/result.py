"""What a calibration gives."""

from typing import Any, NamedTuple

import pandas as pd

from halofit_lab.models.coefficients import Coefficients


class Calibrated(NamedTuple):
    coefficients: Coefficients
    record: dict[str, Any]
    points: pd.DataFrame
    cross_validation: pd.DataFrame
