"""Storage that the kernels load whole vectors from."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """Zeros that start on a cache line. Pages that are never written take no memory."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def overlay(*layouts: Sequence[tuple[int, ...]]) -> list[list[NDArray[np.float32]]]:
    """For each layout, aligned arrays of its shapes, one after another. All layouts share the same memory."""
    per_line = _CACHE_LINE // 4
    ends = [np.cumsum([0, *(-(-math.prod(shape) // per_line) * per_line for shape in layout)]) for layout in layouts]
    memory = aligned_zeros((int(max(each[-1] for each in ends)),))
    return [
        [memory[start : start + math.prod(shape)].reshape(shape) for shape, start in zip(layout, starts, strict=False)]
        for layout, starts in zip(layouts, ends, strict=True)
    ]
