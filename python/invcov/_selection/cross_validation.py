"""Cross-validation: the held-out likelihood for the graphical lasso, and the D-trace loss for the others."""

from __future__ import annotations

import dataclasses
import math
import numbers
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse import csc_array

from .. import _core
from .._arguments import as_count, as_generator
from .._correlation import normal_scores
from .._definite import scaled
from .._fit import Fit
from .._matrices import Array
from .._resampling import Resamples, Rows
from .._session import Session
from .._source import Source, constant_columns
from .criterion import Criterion, Point, judged_matrix

Split = tuple[Rows, Rows]


def read_splits(source: Source, cv: Any, groups: Any) -> list[Split]:
    """The training and test rows of each fold, from a count, a scikit-learn splitter or a list of pairs."""
    data = source.require_data("criterion='cv'")
    if groups is not None and not hasattr(cv, "split"):
        raise ValueError("groups needs a scikit-learn splitter as cv, such as GroupKFold")
    if isinstance(cv, numbers.Real | str):
        count = as_count("cv", cv, least=2)
        if count > len(data):
            raise ValueError(f"cv asks for {count} folds, but X has only {len(data)} samples")
        tests = np.array_split(as_generator(source.settings.random_state).permutation(len(data)), count)
        pairs: Any = [(np.setdiff1d(np.arange(len(data)), test), np.sort(test)) for test in tests]
    elif hasattr(cv, "split"):
        if groups is not None and source.kept_rows is not None:
            groups = np.asarray(groups)[source.kept_rows]
        pairs = cv.split(data, None, groups)
    elif source.kept_rows is not None:
        raise ValueError(
            "cv lists rows, but nan_policy='drop' removed some; drop them first, or give a splitter"
        )
    else:
        pairs = cv
    return _checked(pairs, len(data))


def _checked(pairs: Any, n_samples: int) -> list[Split]:
    rows = np.arange(n_samples)
    try:
        splits = [(rows[np.asarray(train)], rows[np.asarray(test)]) for train, test in pairs]
    except (TypeError, IndexError) as error:
        raise ValueError(
            f"cv must be a count, a splitter, or pairs of training and test rows: {error}"
        ) from None
    if not splits or any(len(train) < 2 or len(test) < 1 for train, test in splits):
        raise ValueError(
            f"each fold of cv needs 2 samples to train on and 1 to test, of the {n_samples} in X"
        )
    return splits


@dataclasses.dataclass(frozen=True)
class HeldOut:
    """The test covariance, as ``values' values + diag(correction)``, of the variables that can be judged."""

    values: Array
    correction: Array
    judged: Array

    @classmethod
    def of(cls, scores: Array, split: Split, *, centered: bool) -> HeldOut:
        train, test = scores[split[0]], scores[split[1]]
        if not centered:
            test = test - np.nansum(train, axis=0) / np.maximum((~np.isnan(train)).sum(axis=0), 1)
        judged = np.ones(scores.shape[1])
        judged[constant_columns(train, centered=centered)] = 0
        return cls.of_centered(test, judged)

    @classmethod
    def of_centered(cls, test: Array, judged: Array) -> HeldOut:
        # Zeros for missing values shrink a covariance by both variables' presence, a variance by one.
        presence = np.maximum((~np.isnan(test)).mean(axis=0), 1 / len(test))
        values = np.nan_to_num(test) * judged / (presence * math.sqrt(len(test)))
        return cls(values, (presence - 1) * (values**2).sum(axis=0), judged)

    def dtrace_loss(self, precision: csc_array) -> float:
        squares = ((self.values @ precision) ** 2).sum() + self.correction @ precision.power(2).sum(axis=1)
        return float(squares / 2 - self.judged @ precision.diagonal())

    def trace(self, precision: csc_array) -> float:
        return float(((self.values @ precision) * self.values).sum() + self.correction @ precision.diagonal())


def _standardized_once(session: Session) -> Session:
    """Folds share the whole data's scale.

    On its own scale, a fold that lacks a variable's outlier gets a huge precision for it, and the loss on
    that one held-out value outweighs all others.
    """
    source = session.source
    if not source.settings.standardize or source.settings.correlation != "pearson":
        return session
    data = source.require_data("criterion='cv'") / session.covariance.units()
    source = dataclasses.replace(source, data=data, settings=source.settings.replace(standardize=False))
    return Session(session.problem.on(source), session.ridge)


class CrossValidation(Criterion):
    def __init__(self, session: Session, splits: list[Split]) -> None:
        super().__init__(session)
        whole = _standardized_once(session)
        self.resamples: Resamples = Resamples(whole, [train for train, _ in splits])
        self._splits = splits
        self._scores = whole.source.require_data("criterion='cv'")
        if whole.source.settings.correlation != "pearson":
            # A few test rows cannot be ranked alone, so every rank method is judged on the normal scores.
            self._scores = normal_scores(self._scores)
            self._scores /= np.nanstd(self._scores, axis=0)

    def evaluate(self, alpha: float) -> Point:
        measured = self.resamples.evaluate(
            alpha, lambda k, fit: (self._loss(k, fit), fit.n_edges), need_all=True
        )
        if None in measured:
            return Point(alpha)
        losses, edges = np.array(measured).T
        return Point(alpha, float(losses.mean()), float(edges.mean()), tuple(losses))

    def _loss(self, k: int, fit: Fit) -> float:
        source = self.session.source
        held_out = HeldOut.of(self._scores, self._splits[k], centered=source.settings.assume_centered)
        precision = scaled(judged_matrix(fit), held_out.judged)
        if not self.session.problem.method.has_likelihood:
            return held_out.dtrace_loss(precision)
        padded = csc_array(precision + scipy.sparse.diags_array(1 - held_out.judged)).sorted_indices()
        log_determinant = _core.log_determinant(source.job.control(timed=False), padded)
        return math.inf if log_determinant is None else held_out.trace(precision) - log_determinant
