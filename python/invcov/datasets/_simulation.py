"""Data sets together with the parameters that generated them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .._arguments import as_count, as_generator
from ._arguments import RandomState, as_between
from ._models import make_precision
from ._sampling import sample


@dataclass(frozen=True, eq=False)
class Simulation:
    """Gaussian samples and their true precision matrix.

    Attributes
    ----------
    X : ndarray of shape (n_samples, p)
    precision : scipy.sparse.csc_array of shape (p, p)
    """

    X: NDArray[np.float64]
    precision: sp.csc_array


@dataclass(frozen=True, eq=False)
class Regression:
    """Samples of ``Y = X @ coef + noise``, where the rows of the noise have the given precision.

    Attributes
    ----------
    X : ndarray of shape (n_samples, n_features)
    Y : ndarray of shape (n_samples, n_responses)
    coef : scipy.sparse.csc_array of shape (n_features, n_responses)
    precision : scipy.sparse.csc_array of shape (n_responses, n_responses)
    """

    X: NDArray[np.float64]
    Y: NDArray[np.float64]
    coef: sp.csc_array
    precision: sp.csc_array


def simulate(
    model: str, p: int, n_samples: int, *, random_state: RandomState = None, **parameters: Any
) -> Simulation:
    """Build a model's precision matrix and draw Gaussian samples from it.

    Parameters
    ----------
    model : str
        One of `MODELS`; see `make_precision`.
    p : int
        Number of variables, at least 2.
    n_samples : int
        Number of samples, at least 1.
    random_state : int, Generator or RandomState, optional
        Seed for both the matrix and the samples.
    **parameters
        The model's parameters.

    Returns
    -------
    Simulation
    """
    n_samples = as_count("n_samples", n_samples)
    rng = as_generator(random_state)
    precision = make_precision(model, p, random_state=rng, **parameters)
    return Simulation(sample(precision, n_samples, random_state=rng), precision)


def make_regression(
    n_samples: int,
    n_features: int,
    n_responses: int,
    *,
    model: str = "band",
    n_coef: int | None = None,
    feature_correlation: float = 0.6,
    random_state: RandomState = None,
    **parameters: Any,
) -> Regression:
    """Simulate a sparse multivariate regression whose noise has a sparse precision matrix.

    Parameters
    ----------
    n_samples : int
        Number of samples, at least 1.
    n_features, n_responses : int
        Numbers of columns of X and Y, at least 2.
    model : str, default "band"
        The model of the noise, one of `MODELS`.
    n_coef : int, optional
        Number of nonzero coefficients, spread evenly over the responses; by default ten for each.
        Their signs are random and their magnitudes uniform between 0.5 and 1.
    feature_correlation : float, default 0.6
        Features i and j have unit variance and correlation ``feature_correlation^|i-j|``.
    random_state : int, Generator or RandomState, optional
        Seed.
    **parameters
        The parameters of `model`.

    Returns
    -------
    Regression
    """
    d = as_count("n_features", n_features, least=2)
    m = as_count("n_responses", n_responses, least=2)
    n_coef = min(10, d) * m if n_coef is None else as_count("n_coef", n_coef, least=0)
    if n_coef > d * m:
        raise ValueError(f"n_coef must be at most n_features * n_responses = {d * m}, not {n_coef}")
    rho = as_between("feature_correlation", feature_correlation, -1, 1)
    rng = as_generator(random_state)

    noise = simulate(model, m, n_samples, random_state=rng, **parameters)
    X = simulate("chain", d, n_samples, random_state=rng, rho=rho).X
    counts = n_coef // m + (np.arange(m) < n_coef % m)
    rows = np.concatenate([rng.choice(d, count, replace=False) for count in counts])
    values = rng.choice([-1.0, 1.0], n_coef) * rng.uniform(0.5, 1, n_coef)
    coef = sp.csc_array((values, (rows, np.repeat(np.arange(m), counts))), shape=(d, m))
    return Regression(X, X @ coef + noise.X, coef, noise.precision)
