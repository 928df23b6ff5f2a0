"""The checks that only the simulation functions need."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from .._matrices import as_dense, as_sparse

RandomState: TypeAlias = int | float | np.random.Generator | np.random.RandomState | None


def as_between(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A number of either sign that lies strictly between `low` and `high`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not low < number < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}")
    return number


def as_finite_square(name: str, value: Any) -> sp.csc_array:
    """A sparse copy of a square matrix of any size, without stored zeros."""
    matrix = as_sparse(name, value) if sp.issparse(value) else sp.csc_array(as_dense(name, value)[0])
    if not 0 < matrix.shape[0] == matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    if not np.isfinite(matrix.data).all():
        raise ValueError(f"{name} has entries that are NaN or infinite")
    matrix.eliminate_zeros()
    return matrix
