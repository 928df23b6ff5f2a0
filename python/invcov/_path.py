"""A warm-started sequence of fits."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from ._arguments import as_count, as_items, as_number
from ._errors import ConvergenceWarning, NoSolutionError, warn
from ._finish import Finisher
from ._fit import Fit
from ._matrices import Array
from ._ridge import automatic_ridge, may_choose_ridge
from ._session import Session
from ._settings import takes_settings
from ._solve import checking_together, open_session, refuse_some_columns
from ._storage import Stored


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Path(Stored, Sequence[Fit], kind="path"):
    """A sequence of `Fit`, largest alpha first.

    Attributes
    ----------
    fits : list of Fit
    alphas : ndarray
        The alpha of each fit.
    stop_reason : str or None
        Why the path ended early, or None if it ran to the end of its grid.
    """

    fits: list[Fit]
    stop_reason: str | None = None

    @property
    def alphas(self) -> Array:
        """The alpha of each fit."""
        return np.array([fit.alpha for fit in self.fits])

    def __len__(self) -> int:
        return len(self.fits)

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Fit]: ...
    def __getitem__(self, index: int | slice) -> Fit | list[Fit]:
        return self.fits[index]

    def __repr__(self) -> str:
        span = (
            f", {self[0].method}, alpha from {self[0].alpha:.4g} to {self[-1].alpha:.4g}" if self.fits else ""
        )
        return f"Path({len(self)} fits{span}{f'; stopped: {self.stop_reason}' if self.stop_reason else ''})"


def as_alphas(alphas: Any) -> list[float]:
    return [] if alphas is None else [as_number("alphas", alpha) for alpha in as_items("alphas", alphas)]


@takes_settings()
def path(
    X: Any = None,
    method: str = "glasso",
    alphas: Any = None,
    *,
    n_alphas: int | None = None,
    min_ratio: float | None = None,
    max_edges: int | None = None,
    **method_options: Any,
) -> Path:
    """Fit a sequence of penalties, each from the solution before it.

    The path ends early, keeping its fits, at `max_edges`, where solutions end, or at the limit on time or
    memory. It then has a ``stop_reason``, and warns if alphas that were asked for are missing.

    Parameters
    ----------
    X : array_like, DataFrame or sparse matrix of shape (n, p)
        Samples by variables.
    method : {'glasso', 'clime', 'dtrace', 'frobenius'}, default 'glasso'
    alphas : float or sequence of float, optional
        In any order. By default, a geometric grid from the alpha at which the first edge appears.
    n_alphas : int, optional
        The length of that grid; 30 by default.
    min_ratio : float, optional
        Its last alpha over its first. By default ``sqrt(log p / n) / 2``, kept between 0.01 and 0.3,
        and smaller if the variables have mixed units.
    max_edges : int, optional
        End before a fit with more edges. By default ``max(1000, p min(20, n / 8))`` on the automatic
        grid, and no limit for given `alphas`.
    {options}
    **method_options
        The method's own keywords, such as ``penalize_diagonal``.

    Returns
    -------
    Path

    Raises
    ------
    NoSolutionError
        If even the largest alpha has no solution.
    """
    with checking_together(method_options):
        if alphas is not None and (n_alphas is not None or min_ratio is not None):
            raise ValueError(
                "n_alphas and min_ratio shape the automatic grid, so they cannot be combined with alphas"
            )
        if max_edges is not None:
            refuse_some_columns(method_options, "max_edges")
            max_edges = as_count("max_edges", max_edges, least=0)
        given = as_alphas(alphas)
        count = 30 if n_alphas is None else as_count("n_alphas", n_alphas)
        ratio = 0.0 if min_ratio is None else as_number("min_ratio", min_ratio, positive=True, below=1)

    request = {"alphas": given, "n_alphas": n_alphas and count, "min_ratio": ratio, "max_edges": max_edges}
    with open_session(method, X, method_options, request) as session:
        fits, stop = _follow(session, *session.grid(given, count, ratio, max_edges))
        if not given and may_choose_ridge(session) and _ended_too_early(fits, stop):
            session = Session(session.problem, automatic_ridge(session))
            fits, stop = _follow(session, *session.grid(given, count, ratio, max_edges))
    if isinstance(stop, Exception) and not fits:
        raise stop
    if isinstance(stop, TimeoutError):
        warn(f"the path ended after {len(fits)} fits: {stop}", ConvergenceWarning)
    elif isinstance(stop, Exception) and given:
        warn(f"the path ended after {len(fits)} of its {len(given)} alphas: {stop}")
    return Path(fits=fits, stop_reason=None if stop is None else str(stop))


def _follow(
    session: Session, alphas: list[float], max_edges: int | None
) -> tuple[list[Fit], Exception | str | None]:
    """The fits, and what ended them early."""
    job, finisher = session.source.job, Finisher(session)
    fits: list[Fit] = []
    for k, alpha in enumerate(alphas):
        if fits and job.out_of_time():
            return fits, TimeoutError("time_limit was reached")
        job.begin_step(f"alpha={alpha:.4g}", k, len(alphas))
        try:
            fit = session.solve(alpha)
            if max_edges is not None and fit.precision is not None and fit.n_edges > max_edges:
                return (
                    fits,
                    f"the fit at alpha={alpha:.4g} has {fit.n_edges} edges, more than max_edges={max_edges}",
                )
            fits.append(finisher.finish(fit))
        except (NoSolutionError, MemoryError) as error:
            return fits, error
    return fits, None


def _ended_too_early(fits: list[Fit], stop: Exception | str | None) -> bool:
    """Whether solutions ran out before there was an edge for every ten variables."""
    if not isinstance(stop, NoSolutionError):
        return False
    return len(fits) < 2 or (fits[-1].precision is not None and 10 * fits[-1].n_edges < fits[-1].n_variables)
