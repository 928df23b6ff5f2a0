"""The estimators for scikit-learn."""

from .penalized import CLIME, DTrace, FrobeniusPrecision, GraphicalLasso

__all__ = ["CLIME", "DTrace", "FrobeniusPrecision", "GraphicalLasso"]
