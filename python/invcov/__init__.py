"""Sparse precision (inverse covariance) matrices: fast, large, and proved optimal."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._errors import ConvergenceWarning, NoSolutionError
from ._fit import Fit
from ._functions import clime, dtrace, frobenius, glasso
from ._l1l1 import L1L1Result, l1l1
from ._path import Path, path
from ._regression import RegressionFit, joint_regression
from ._selection import Selection, select
from ._storage import load

if TYPE_CHECKING:
    from . import datasets, plot
    from ._estimators import CLIME, DTrace, FrobeniusPrecision, GraphicalLasso, JointRegression

_ESTIMATORS = ("CLIME", "DTrace", "FrobeniusPrecision", "GraphicalLasso", "JointRegression")
__all__ = [
    "CLIME",
    "ConvergenceWarning",
    "DTrace",
    "Fit",
    "FrobeniusPrecision",
    "GraphicalLasso",
    "JointRegression",
    "L1L1Result",
    "NoSolutionError",
    "Path",
    "RegressionFit",
    "Selection",
    "clime",
    "datasets",
    "dtrace",
    "frobenius",
    "glasso",
    "joint_regression",
    "l1l1",
    "load",
    "path",
    "plot",
    "select",
]


def __getattr__(name: str) -> Any:
    """What needs scikit-learn or other slow imports is loaded on first use."""
    if name == "__version__":
        metadata = importlib.import_module("importlib.metadata")
        try:
            return metadata.version(__name__)
        except metadata.PackageNotFoundError:
            return "0+unknown"  # A checkout that is not installed.
    if name in ("datasets", "plot"):
        return importlib.import_module(f".{name}", __name__)
    if name in _ESTIMATORS:
        return getattr(importlib.import_module("._estimators", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
