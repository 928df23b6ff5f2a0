"""scikit-learn's lasso of every response, with one penalty chosen on the last fifth of the rows."""

from typing import Any

import numpy as np
import scipy.sparse
import sklearn
from sklearn.linear_model import Lasso

VERSION = sklearn.__version__
_RATIO = 0.7
_MOST_PENALTIES = 20


def tuned(X: np.ndarray, Y: np.ndarray) -> dict[str, Any]:
    cut = 4 * len(X) // 5
    train = np.asfortranarray(X[:cut])
    alpha = np.abs(train.T @ (Y[:cut] - Y[:cut].mean(axis=0))).max() / cut
    model = Lasso(warm_start=True, precompute=bool(cut > X.shape[1]))
    best_error, best_alpha = np.inf, alpha
    for _ in range(_MOST_PENALTIES):
        model.set_params(alpha=alpha).fit(train, Y[:cut])
        error = np.mean((model.predict(X[cut:]) - Y[cut:]) ** 2)
        if error > best_error:
            break
        best_error, best_alpha = error, alpha
        alpha *= _RATIO
    model.set_params(alpha=best_alpha).fit(X, Y)
    return {"coef": scipy.sparse.csc_array(model.coef_.T), "intercept": model.intercept_}
