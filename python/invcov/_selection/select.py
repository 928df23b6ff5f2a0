"""The function `select`."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._arguments import as_choice, as_count, as_number
from .._errors import ConvergenceWarning, NoSolutionError, warn
from .._finish import Finisher
from .._fit import Fit
from .._matrices import Array
from .._path import as_alphas
from .._resampling import subsample_rows
from .._ridge import automatic_ridge, may_choose_ridge
from .._session import Session
from .._settings import takes_settings
from .._solve import checking_together, open_session, refuse_some_columns
from .._source import Source
from .criterion import Criterion, Point
from .cross_validation import CrossValidation, read_splits
from .ebic import Ebic
from .result import Selection
from .search import Search
from .stars import Stars

# Each criterion's own keywords, with their defaults.
CRITERIA: dict[str, dict[str, Any]] = {
    "cv": {"cv": 5, "groups": None},
    "ebic": {"gamma": 0.5},
    "stars": {"instability": 0.05},
}
_STARS_SUBSAMPLES = 20


@takes_settings()
def select(
    X: Any = None,
    method: str = "glasso",
    criterion: str | None = None,
    *,
    alphas: Any = None,
    max_edges: int | None = None,
    cv: Any = None,
    groups: Any = None,
    gamma: float | None = None,
    instability: float | None = None,
    **method_options: Any,
) -> Selection:
    """Choose the penalty from the data, and fit it.

    The grid starts where the first edge appears, extends until it is past the choice, and is then refined
    around it. A choice at an end of the grid warns.

    Parameters
    ----------
    X : array_like, DataFrame or sparse matrix of shape (n, p)
        Samples by variables.
    method : {'glasso', 'clime', 'dtrace', 'frobenius'}, default 'glasso'
    criterion : {'cv', 'ebic', 'stars'}, optional
        Cross-validation, the extended BIC, or stability over subsamples (20, or `n_subsamples`).
        By default ``'cv'`` for data and ``'ebic'`` for a covariance.
    alphas : sequence of float, optional
        A fixed grid, in place of the search.
    max_edges : int, optional
        Larger networks are not considered. By default ``max(1000, p min(20, n / 8))``, and no
        limit for given `alphas`.
    cv : int, splitter or sequence of (train, test), optional
        For ``'cv'``: the number of shuffled folds, 5 by default, or a scikit-learn splitter.
    groups : array_like of shape (n,), optional
        Passed to that splitter.
    gamma : float, optional
        For ``'ebic'``: the weight of ``log p`` in the cost of an edge, 0.5 by default. 0 gives the BIC.
    instability : float, optional
        For ``'stars'``: the bound on the mean of ``2 f (1 - f)`` over all pairs, where ``f`` is the
        pair's selection frequency; 0.05 by default.
    {options}
    **method_options
        The method's own keywords, such as ``penalize_diagonal``.

    Returns
    -------
    Selection
    """
    if criterion is None:
        criterion = "cv" if method_options.get("cov") is None else "ebic"
    with checking_together(method_options):
        keywords = _own_keywords(
            criterion, {"cv": cv, "groups": groups, "gamma": gamma, "instability": instability}
        )
        refuse_some_columns(method_options, "select")
        given = as_alphas(alphas)
        max_edges = None if max_edges is None else as_count("max_edges", max_edges, least=0)

    with open_session(method, X, method_options) as session:
        _require_one_search(session, (criterion, sorted(given), max_edges, gamma, instability))
        make_criterion = _prepare(criterion, keywords, session.source)
        search = _search(make_criterion(session), given, max_edges)
        if not given and may_choose_ridge(session) and _needs_ridge(search):
            resamples = search.criterion.resamples
            ridge = automatic_ridge(
                session, map(resamples.session, range(len(resamples))) if resamples else ()
            )
            session = Session(session.problem, ridge)
            search = _search(make_criterion(session), given, max_edges)
        if not given and search.points[search.index].is_solved:
            search.refine()
        fit = _chosen_fit(search)
        fit = Finisher(session, search.criterion.resamples if criterion == "stars" else None).finish(fit)
        _warn_at_an_end(search, fit)
    return Selection(
        fit=fit,
        criterion=criterion,
        alphas=np.array([point.alpha for point in search.points]),
        scores=np.array([point.score for point in search.points]),
        index=search.index,
        n_edges=np.array([point.n_edges for point in search.points], dtype=float),
        standard_errors=_standard_errors(search.points, search.index),
        threshold=keywords.get("instability"),
    )


def _own_keywords(criterion: str, given: dict[str, Any]) -> dict[str, Any]:
    keywords = dict(CRITERIA[as_choice("criterion", criterion, CRITERIA)])
    for name, value in given.items():
        if value is not None and name not in keywords:
            raise ValueError(f"criterion={criterion!r} cannot honour {name}")
        if value is not None:
            keywords[name] = value
    if criterion == "ebic":
        keywords["gamma"] = as_number("gamma", keywords["gamma"])
    if criterion == "stars":
        keywords["instability"] = as_number("instability", keywords["instability"], positive=True, below=0.5)
    return keywords


def _require_one_search(session: Session, search: tuple[Any, ...]) -> None:
    ranks = session.source.job.ranks
    if ranks is not None and any(theirs != search for theirs in ranks.exchange("comparing searches", search)):
        raise ValueError(
            "all ranks of comm need the same criterion, alphas, max_edges, gamma and instability"
        )


def _prepare(criterion: str, keywords: dict[str, Any], source: Source) -> Callable[[Session], Criterion]:
    """Draws the resamples once, so that a second search with a ridge has the same."""
    if criterion == "cv":
        return partial(CrossValidation, splits=read_splits(source, **keywords))
    if criterion == "ebic":
        return partial(Ebic, **keywords)
    source.require_data("criterion='stars'")
    subsamples = subsample_rows(source, source.settings.n_subsamples or _STARS_SUBSAMPLES)
    return partial(Stars, subsamples=subsamples, threshold=keywords["instability"])


def _search(criterion: Criterion, given: list[float], max_edges: int | None) -> Search:
    alphas, limit = criterion.session.grid(given, max_edges=max_edges)
    search = Search(criterion, limit)
    if given:
        search.run_on(alphas)
    else:
        search.run_from(alphas[0])
    return search


def _needs_ridge(search: Search) -> bool:
    """Whether solutions ended before the criterion had clearly turned."""
    solved = [point for point in search.points if point.is_solved]
    if not search.criterion.ran_out_of_solutions or search.criterion.session.source.job.out_of_time():
        return False
    return not solved or not search.criterion.has_turned(solved)


def _chosen_fit(search: Search) -> Fit:
    best = search.points[search.index]
    fit = search.chosen_fit()
    if best.score == math.inf and search.criterion.ran_out_of_solutions:
        raise NoSolutionError(
            "no alpha that was tried has a solution on every resample; raise alphas or add a ridge"
        )
    return fit


def _warn_at_an_end(search: Search, fit: Fit) -> None:
    points = search.points
    if search.limit == "time_limit" or points[search.index].score == math.inf:
        warn(f"the search for alpha was cut short by {search.limit}", ConvergenceWarning)
    elif search.is_cut_short and search.limit and len(points) > 1:
        warn(
            f"the chosen alpha={fit.alpha:.4g} is the smallest within reach: "
            f"the search ended at {search.limit}"
        )
    elif (search.index == 0 or fit.n_edges == 0) and len(points) > 1:
        place = "is the largest that was tried, and " if search.index == 0 else ""
        warn(
            f"the chosen alpha={fit.alpha:.4g} {place}gives {fit.n_edges} edges; standardise variables in "
            "mixed units, try another criterion, or ask for a size with n_edges"
        )


def _standard_errors(points: list[Point], index: int) -> Array | None:
    best = np.array(points[index].fold_scores)
    if len(best) < 2 or points[index].score == math.inf:
        return None
    spreads = [
        np.std(point.fold_scores - best, ddof=1) if point.score < math.inf else math.nan for point in points
    ]
    return np.asarray(np.divide(spreads, math.sqrt(len(best))))
