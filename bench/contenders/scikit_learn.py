"""scikit-learn's graphical lasso, which leaves the diagonal unpenalised."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sklearn
from sklearn.covariance import empirical_covariance, graphical_lasso

VERSION = sklearn.__version__


def glasso(X: np.ndarray, alphas: Sequence[float]) -> dict[str, Any]:
    S = empirical_covariance(X)
    return {"precision": [graphical_lasso(S, alpha)[1] for alpha in alphas]}
