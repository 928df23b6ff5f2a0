"""Estimates of S other than the plain sample covariance: from ranks, and from incomplete data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import _core
from ._errors import Name, describe
from ._job import Job
from ._matrices import Array


def ranks(data: Array) -> Array:
    """The average rank, from 1, of each value among those present in its column."""
    import pandas as pd

    return np.asarray(pd.DataFrame(data).rank().to_numpy(), dtype=np.float64)


def normal_scores(data: Array) -> Array:
    """The truncated normal scores of Liu, Lafferty and Wasserman (2009)."""
    from scipy.special import ndtri

    counts = np.maximum((~np.isnan(data)).sum(axis=0), 2)
    truncation = 1 / (4 * counts**0.25 * np.sqrt(np.pi * np.log(counts)))
    return np.asarray(ndtri(np.clip((ranks(data) - 0.5) / counts, truncation, 1 - truncation)))


def pairwise_covariance(data: Array, *, centered: bool) -> Array:
    """Each entry from the rows that have both variables, and NaN where there are too few."""
    present = (~np.isnan(data)).astype(np.float64)
    values = np.nan_to_num(data)
    if not centered:
        values = (values - values.sum(axis=0) / np.maximum(present.sum(axis=0), 1)) * present
    counts = present.T @ present
    counts[counts < (1 if centered else 2)] = np.nan
    covariance = values.T @ values / counts
    if not centered:
        means = values.T @ present / counts
        covariance -= means * means.T
    return np.asarray(covariance)


def dense_estimate(job: Job, data: Array, correlation: str, *, centered: bool) -> Array:
    """S as a matrix, with NaN for a pair that cannot be estimated.

    The sines make rank correlations consistent for a Gaussian copula's correlation (Liu et al. 2012).
    """
    size = data.shape[1]
    job.require_memory(
        5 * 8.0 * size**2,
        f"a rank-based or pairwise covariance of {size} variables",
        "use complete rows with correlation='pearson' or 'nonparanormal', which need no p x p matrix",
    )
    if correlation == "kendall":
        return np.asarray(np.sin(np.pi / 2 * _core.kendall_tau(job.control(timed=False), data)))
    if correlation == "pearson":
        return pairwise_covariance(data, centered=centered)
    covariance = pairwise_covariance(
        (ranks if correlation == "spearman" else normal_scores)(data), centered=False
    )
    deviations = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), np.nan))
    rho = np.clip(covariance / deviations / deviations[:, None], -1, 1)
    return np.asarray(2 * np.sin(np.pi / 6 * rho) if correlation == "spearman" else rho)


def refuse_unknown_pairs(matrix: Array, names: Sequence[Name] | None) -> None:
    unknown = np.argwhere(np.isnan(matrix))
    if len(unknown):
        raise ValueError(
            f"X has too few rows in which {describe(unknown[0], names)} are both present and vary "
            f"({len(unknown) // 2} such pairs in all); drop the sparsest variables"
        )
