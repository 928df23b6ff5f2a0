"""The steps that every public function takes from its arguments to a session, and a single fit."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ._agreement import agreed
from ._arguments import as_count, as_number
from ._distributed.grid import read_grid_source
from ._distributed.npy import open_npy
from ._distributed.ranks import joined
from ._distributed.resources import with_fair_share
from ._finish import Finisher
from ._fit import Fit
from ._job import running
from ._methods import Method, find_method
from ._session import Problem, Session
from ._settings import Settings
from ._size import fit_by_size
from ._source import read_source


def checking_together(options: Mapping[str, Any]) -> AbstractContextManager[object]:
    """For checks before `open_session`, where the other ranks would wait for one that has failed."""
    return joined(options.get("comm"))


@contextmanager
def open_session(
    method_name: Any, X: Any, options: Mapping[str, Any], request: Mapping[str, Any] | None = None
) -> Iterator[Session]:
    """`request` holds the arguments that say which alphas are wanted. It is None for `select`."""
    with joined(options.get("comm")) as ranks:
        method = find_method(method_name)
        settings = method.check(options)
        _refuse_what_cannot_be_spread(method, settings, selects=request is None)
        if ranks is not None:
            settings = with_fair_share(settings, ranks)
            X = open_npy(X) if isinstance(X, str | os.PathLike) else X
        with running(settings, ranks) as job:
            source = read_grid_source(job, method.name, X) if settings.grid else read_source(job, X, settings)
            yield Session(agreed(Problem.read(method, source), request or {}), settings.ridge or 0.0)


def _refuse_what_cannot_be_spread(method: Method, settings: Settings, *, selects: bool) -> None:
    if selects and settings.grid:
        raise ValueError("select needs all of X on each rank, so it cannot be combined with grid")
    is_dense = not method.is_by_columns and (settings.solver == "admm" or settings.own.get("sieve") is False)
    if settings.comm is not None and is_dense and not (selects or settings.n_subsamples):
        raise ValueError(
            f"{method.name} with these options works on whole p x p matrices, which comm cannot spread; "
            "it spreads only the folds and subsamples of this solver"
        )


def refuse_some_columns(options: Mapping[str, Any], purpose: str) -> None:
    if options.get("columns") is not None:
        raise ValueError(f"{purpose} needs the whole estimate, so it cannot be combined with columns")


def solve(method: str, X: Any, alpha: Any, n_edges: Any, options: Mapping[str, Any]) -> Fit:
    with checking_together(options):
        if (alpha is None) == (n_edges is None):
            find_method(method).check(options)  # A misspelt alpha is the likelier fault.
            raise TypeError(
                f"{method} needs either alpha or n_edges, and not both; invcov.select chooses for you"
            )
        if alpha is None:
            n_edges = as_count("n_edges", n_edges, least=0)
            refuse_some_columns(options, "n_edges")
        else:
            alpha = as_number("alpha", alpha)
    with open_session(method, X, options, {"alpha": alpha, "n_edges": n_edges}) as session:
        session, fit = fit_by_size(session, n_edges) if alpha is None else (session, session.solve(alpha))
        return Finisher(session).finish(fit)
