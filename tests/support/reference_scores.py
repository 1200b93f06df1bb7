"""The named models on the four reference sets, as benchmarks/model_comparison.py scores them."""

import runpy
import sys
from functools import cache
from unittest import mock

from support.checkouts import REPOSITORY

NAMED_MODELS = ["refit3", "refit2", "refit1", "takahashi12", "smith03"]

with mock.patch.object(sys, "path", sys.path.copy()):
    COMPARISON = runpy.run_path(str(REPOSITORY / "benchmarks" / "model_comparison.py"))


@cache
def errors(name):
    return COMPARISON["errors"](name, NAMED_MODELS)
