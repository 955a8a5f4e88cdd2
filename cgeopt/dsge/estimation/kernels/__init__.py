"""What is done at every draw, compiled by Numba once for all models.

tape         a model's formulas as a list of instructions, and the loop that follows them
solution     steady state and first-order solution
likelihood   the Kalman filter
diffuse      the same, with unit roots
sampling     priors, the posterior and Metropolis-Hastings
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

_SOURCES = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result on disk if there is a place for it."""
    # Numba's cache would not notice a change in a kernel that this one calls from another file.
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, error_model="numpy")
