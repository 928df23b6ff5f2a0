"""Regression of several responses, jointly with the precision of their residuals."""

from .function import joint_regression
from .result import RegressionFit

__all__ = ["RegressionFit", "joint_regression"]
