"""Simulated data with a known precision matrix, and scores against that truth."""

from ._models import MODELS, make_precision
from ._sampling import sample
from ._scores import Scores, score
from ._simulation import Regression, Simulation, make_regression, simulate

__all__ = [
    "MODELS",
    "Regression",
    "Scores",
    "Simulation",
    "make_precision",
    "make_regression",
    "sample",
    "score",
    "simulate",
]
