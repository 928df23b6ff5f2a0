"""Checks on the arguments of the simulation functions."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, TypeAlias, cast

import numpy as np
import scipy.sparse as sp

RandomState: TypeAlias = int | float | np.random.Generator | np.random.RandomState | None


def as_real(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float that lies strictly between `low` and `high`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not low < number < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}")
    return number


def as_count(value: Any, name: str, minimum: int = 1) -> int:
    """Return `value` as an int. Whole floats count, because R passes 5 as 5.0."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not float(value).is_integer() or float(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, not {value!r}")
    return int(cast(float, value))


def as_generator(random_state: RandomState) -> np.random.Generator:
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31 - 1, size=4))
    return np.random.default_rng(as_count(random_state, "random_state", minimum=0))


def as_square(matrix: Any, name: str) -> sp.csc_array:
    """Return a sparse float64 copy of `matrix` without duplicates or stored zeros."""
    try:
        given = matrix if sp.issparse(matrix) else np.asarray(matrix, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a dense or sparse matrix of numbers") from None
    if given.ndim != 2 or given.shape[0] != given.shape[1] or given.shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix, but has shape {given.shape}")
    square = sp.csc_array(given, dtype=np.float64, copy=True)
    square.sum_duplicates()
    square.eliminate_zeros()
    if not np.isfinite(square.data).all():
        raise ValueError(f"{name} has entries that are NaN or infinite")
    return square
