"""What the user gave, checked: a data matrix or a covariance, with the variables' names."""

from __future__ import annotations

import dataclasses
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csc_array

from . import _core, _correlation
from ._arguments import as_items
from ._errors import Name, describe, named_errors, warn
from ._job import Job
from ._matrices import Array, as_dense, as_names, as_sparse, with_rows_in_column_order
from ._settings import Settings


@dataclasses.dataclass(frozen=True)
class Source:
    """Exactly one of `data` and `cov` is set."""

    job: Job
    settings: Settings
    data: Array | None
    cov: Array | csc_array | None
    names: list[Name] | None
    n_samples: int | None
    # Whether these are some of the rows. A variable may then be constant, or a pair unobserved, by chance.
    is_resample: bool = False
    # The positions of the data's rows among those given, if incomplete ones were dropped.
    kept_rows: NDArray[np.intp] | None = None

    @property
    def size(self) -> int:
        return int((self.cov if self.data is None else self.data).shape[1])  # type: ignore[union-attr]

    @cached_property
    def has_gaps(self) -> bool:
        return (
            self.settings.nan_policy == "pairwise"
            and self.data is not None
            and bool(np.isnan(self.data).any())
        )

    @property
    def needs_matrix(self) -> bool:
        """Whether S has to be formed from the data, and may be indefinite."""
        return self.has_gaps or self.settings.correlation in ("spearman", "kendall")

    def require_data(self, purpose: str) -> Array:
        if self.data is None:
            raise ValueError(f"{purpose} needs the data X; cov is not enough")
        return self.data

    def resample(self, rows: NDArray[np.intp]) -> Source:
        data = self.require_data("resampling")[rows]
        return dataclasses.replace(self, data=data, n_samples=len(rows), is_resample=True)

    def covariance(self, ridge: float) -> _core.Covariance:
        """S + ridge I, as the core holds it."""
        settings = self.settings
        options = _core.CovarianceOptions(self.job.control(timed=False))
        options.ridge = ridge
        options.threshold = settings.cov_threshold or 0.0
        options.standardize = settings.standardize
        options.assume_centered = settings.assume_centered
        options.isolate_constants = self.is_resample
        options.n_samples = self.n_samples or 0
        with named_errors(self.names):
            if self.data is None or self.needs_matrix:
                matrix = self.cov if self.data is None else self._estimate
                if isinstance(matrix, np.ndarray):
                    return _core.Covariance.from_dense(matrix, options)
                return _core.Covariance.from_sparse(matrix, options)
            if settings.correlation == "pearson":
                return _core.Covariance.from_data(self.data, options)
            scores = _correlation.normal_scores(self.data)
            deviations = scores.std(axis=0)
            return _core.Covariance.from_data(scores / np.where(deviations > 1e-12, deviations, 1), options)

    @cached_property
    def _estimate(self) -> Array:
        data, settings = self.require_data("this estimate"), self.settings
        matrix = _correlation.dense_estimate(
            self.job, data, settings.correlation, centered=settings.assume_centered
        )
        if not self.is_resample:
            _correlation.refuse_unknown_pairs(matrix, self.names)
        constant = constant_columns(data, centered=settings.assume_centered)
        matrix[constant, :] = matrix[:, constant] = 0
        return np.nan_to_num(matrix, copy=False)


def constant_columns(data: Array, *, centered: bool = False) -> NDArray[np.intp]:
    """The columns without variance, to rounding, among the values present."""
    low, high = np.fmin.reduce(data, axis=0), np.fmax.reduce(data, axis=0)
    magnitude = np.maximum(-low, high)
    return np.flatnonzero(~(magnitude > 0 if centered else high - low > 4 * np.finfo(float).eps * magnitude))


def read_source(job: Job, X: Any, settings: Settings) -> Source:
    """Check what can be checked without computing S."""
    if (X is None) == (settings.cov is None):
        raise TypeError("give either the data X or a covariance as cov=, and not both")
    return _read_covariance(job, settings) if X is None else _read_data(job, X, settings)


def _given_names(settings: Settings, own: list[Name] | None, size: int) -> list[Name] | None:
    if settings.names is None:
        return own
    names = as_names(as_items("names", settings.names))
    if len(names) != size:
        raise ValueError(f"names has {len(names)} items, but there are {size} variables")
    return names


def _read_covariance(job: Job, settings: Settings) -> Source:
    for name in ("correlation", "nan_policy", "assume_centered"):
        if getattr(settings, name) != getattr(Settings, name):
            raise ValueError(f"{name} applies to the data X, and cannot be honoured with cov")
    given = settings.cov
    matrix, names = (
        (as_sparse("cov", given), None) if scipy.sparse.issparse(given) else as_dense("cov", given)
    )
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"cov must be square, but has shape {matrix.shape}; pass data as X")
    matrix = with_rows_in_column_order(given, matrix, names)
    return Source(
        job, settings, None, matrix, _given_names(settings, names, matrix.shape[1]), settings.n_samples
    )


def _read_data(job: Job, X: Any, settings: Settings) -> Source:
    if settings.assume_centered and settings.correlation != "pearson":
        raise ValueError(f"assume_centered cannot be honoured with correlation={settings.correlation!r}")
    if scipy.sparse.issparse(X):
        job.require_memory(20.0 * np.prod(X.shape, dtype=float), "a centred copy of X", "use fewer variables")
    data, names = as_dense("X", X, allow_na=settings.nan_policy != "raise")
    names = _given_names(settings, names, data.shape[1])
    if settings.n_samples not in (None, len(data)):
        raise ValueError(
            f"n_samples is {settings.n_samples}, but X has {len(data)} rows; it is meant for cov"
        )
    _warn_if_covariance(data)

    kept_rows = _complete_rows(data, names, settings)
    if kept_rows is not None:
        data = data[kept_rows]
    fewest = 1 if settings.assume_centered else 2
    if len(data) < fewest or data.shape[1] < 1:
        raise ValueError(
            f"X needs at least {fewest} samples (rows) and 1 variable, but has shape {data.shape}"
        )
    source = Source(job, settings, data, None, names, len(data), kept_rows=kept_rows)
    if source.needs_matrix and len(constant := constant_columns(data, centered=settings.assume_centered)):
        raise ValueError(f"X is constant or empty in {describe(constant, names)}; drop what has no variance")
    return source


def _complete_rows(data: Array, names: list[Name] | None, settings: Settings) -> NDArray[np.intp] | None:
    """The rows to keep, or None for all. Raises for what `nan_policy` does not allow."""
    with np.errstate(over="ignore", invalid="ignore"):
        suspects = np.flatnonzero(~np.isfinite(data.sum(axis=0)))
    values = data[:, suspects]
    missing, infinite = np.isnan(values), np.isinf(values)
    if settings.nan_policy == "raise" and missing.any():
        where = describe(suspects[(missing | infinite).any(axis=0)], names)
        raise ValueError(
            f"X has missing values (NaN or NA) in {where}; set nan_policy to 'drop' or 'pairwise'"
        )
    if infinite.any():
        raise ValueError(f"X has infinite values in {describe(suspects[infinite.any(axis=0)], names)}")
    if settings.nan_policy != "drop" or not missing.any():
        return None
    rows = np.flatnonzero(~missing.any(axis=1))
    if len(rows) < 2:
        worst = suspects[np.argsort(-missing.sum(axis=0), kind="stable")]
        raise ValueError(
            f"nan_policy='drop' leaves {len(rows)} of the {len(data)} rows of X, for gaps in "
            f"{describe(worst, names)}; drop those variables, or use nan_policy='pairwise'"
        )
    return rows


def _warn_if_covariance(data: Array) -> None:
    if not 1 < len(data) == data.shape[1] or not np.isfinite(scale := np.abs(np.diag(data)).max()):
        return
    if all(
        np.allclose(part, other, rtol=0, atol=1e-6 * scale)
        for part, other in [(data[0], data[:, 0]), (data, data.T)]
    ):
        warn("X is square and symmetric, but is treated as data. If it is a covariance, pass it as cov=")
