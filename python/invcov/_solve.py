"""The steps that every public function takes from its arguments to a session, and a single fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ._arguments import as_count, as_number
from ._finish import Finisher
from ._fit import Fit
from ._job import running
from ._methods import find_method
from ._session import Problem, Session
from ._size import fit_by_size
from ._source import read_source


@contextmanager
def open_session(method_name: Any, X: Any, options: Mapping[str, Any]) -> Iterator[Session]:
    method = find_method(method_name)
    settings = method.check(options)
    with running(settings) as job:
        yield Session(Problem.read(method, read_source(job, X, settings)), settings.ridge or 0.0)


def refuse_some_columns(options: Mapping[str, Any], purpose: str) -> None:
    if options.get("columns") is not None:
        raise ValueError(f"{purpose} needs the whole estimate, so it cannot be combined with columns")


def solve(method: str, X: Any, alpha: Any, n_edges: Any, options: Mapping[str, Any]) -> Fit:
    if (alpha is None) == (n_edges is None):
        raise TypeError(
            f"{method} needs either alpha or n_edges, and not both; invcov.select chooses for you"
        )
    if alpha is None:
        n_edges = as_count("n_edges", n_edges, least=0)
        refuse_some_columns(options, "n_edges")
    else:
        alpha = as_number("alpha", alpha)
    with open_session(method, X, options) as session:
        session, fit = fit_by_size(session, n_edges) if alpha is None else (session, session.solve(alpha))
        return Finisher(session).finish(fit)
