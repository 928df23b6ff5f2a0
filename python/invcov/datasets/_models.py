"""The table of named models."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import scipy.sparse as sp

from .._arguments import as_count, as_generator
from . import _graphs
from ._arguments import RandomState
from ._sampling import banded_cholesky

_FAMILIES: dict[str, Callable[..., sp.csc_array]] = {
    "chain": _graphs.chain,
    "band": _graphs.band,
    "block": _graphs.block,
    "grid": _graphs.grid,
    "decay": _graphs.decay,
    "hub": _graphs.hub,
    "scale_free": _graphs.scale_free,
    "random": _graphs.random,
    "bernoulli": _graphs.bernoulli,
    "bernoulli_covariance": _graphs.bernoulli_covariance,
}

_PRESETS: dict[str, tuple[str, dict[str, float]]] = {
    "decay_covariance": ("chain", {"rho": 0.6}),
    "mars1": ("band", {"bandwidth": 2, "value": 0.2}),
    "mars2": ("band", {"bandwidth": 4, "value": 0.2}),
    "mars3": ("block", {"block_size": 5, "value": 0.2}),
    "mars4": ("decay", {"rho": 0.2}),
    "mars5": ("grid", {"value": 0.2}),
}

MODELS: tuple[str, ...] = (*_FAMILIES, *_PRESETS)


def make_precision(
    model: str, p: int, *, random_state: RandomState = None, **parameters: Any
) -> sp.csc_array:
    """Build the precision matrix of a named model.

    Parameters
    ----------
    model : str
        One of `MODELS`; they are listed below with their parameters.

        - ``"chain"`` (``rho=0.5``): tridiagonal, the inverse of the covariance ``rho^|i-j|``.
        - ``"band"`` (``bandwidth=1, value=0.4``): `value` near a unit diagonal.
        - ``"block"`` (``block_size=5, value=0.2``): disjoint cliques.
        - ``"grid"`` (``value=0.2``): a square lattice; `p` must be a square.
        - ``"decay"`` (``rho=0.6``): entries ``rho^|i-j|``.
        - ``"hub"`` (``n_hubs=ceil(p / 20), min_eigenvalue=0.2``): disjoint stars.
        - ``"scale_free"`` (``min_eigenvalue=0.2``): a tree grown by preferential attachment.
        - ``"random"`` (``degree=3`` or ``density``, ``min_eigenvalue=0.2``): random pairs and signs.
        - ``"bernoulli"`` (``density=0.1``): random pairs, with condition number `p`.
        - ``"decay_covariance"``, ``"bernoulli_covariance"``: the inverses of those two matrices.
        - ``"mars1"`` to ``"mars5"``: the five models of the MARS paper.
    p : int
        Number of variables, at least 2.
    random_state : int, Generator or RandomState, optional
        Seed for the models that are random.
    **parameters
        The model's parameters.

    Returns
    -------
    scipy.sparse.csc_array of shape (p, p)
        Symmetric and positive definite, with sorted indices and no stored zeros.
    """
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    family, preset = _PRESETS.get(model, (model, {}))
    build = _FAMILIES[family]
    accepted = inspect.getfullargspec(build).kwonlyargs
    for name in parameters:
        if name not in accepted:
            raise TypeError(f"model {model!r} has no parameter {name!r}; it takes {', '.join(accepted)}")

    p = as_count("p", p, least=2)
    precision = sp.csc_array(build(p, as_generator(random_state), **{**preset, **parameters}))
    precision.eliminate_zeros()
    precision.sort_indices()
    if family == "band":
        # The other families are positive definite by construction.
        try:
            banded_cholesky(precision)
        except ValueError:
            raise ValueError("this band is not positive definite; lower value or bandwidth") from None
    return precision
