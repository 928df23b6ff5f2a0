"""The package's exceptions and warnings, and how messages name variables."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from scipy.sparse import csc_array

Name = str | int
_MOST_LISTED = 12


class ConvergenceWarning(UserWarning):
    """A solver stopped before reaching its tolerance, and returned its best iterate."""

    __module__ = "invcov"


class NoSolutionError(ValueError):
    """The problem is unbounded or infeasible. The message says what to change.

    Attributes
    ----------
    variables : list of int
        The column numbers of the variables involved.
    min_alpha : float
        There is no solution below this alpha. For CLIME's simplex it is the exact limit.
    direction : scipy.sparse.csc_array or None
        The proof, on the scale that was solved. For D-trace, a symmetric ``D`` with ``SD = 0`` and
        ``tr D > alpha |D|_off``. For the graphical lasso, a semidefinite ``D`` with
        ``tr(SD) + alpha |D|_off <= 0``. For CLIME, a column ``y`` for each variable ``j`` in
        `variables`, with ``Sy = 0`` and ``y_j > alpha |y|_1``.
    """

    __module__ = "invcov"

    def __init__(
        self,
        message: str,
        variables: Iterable[int] = (),
        min_alpha: float = float("inf"),
        direction: csc_array | None = None,
    ) -> None:
        super().__init__(message)
        self.variables = list(variables)
        self.min_alpha = min_alpha
        self.direction = direction


class CoreRefusal(ValueError):
    """The core's refusal: a message pattern, variables, and the rest of a NoSolutionError if it is one."""


def describe(variables: Iterable[int], names: Sequence[Name] | None) -> str:
    """List variables for a message, by name where they have one."""
    numbers = [int(j) for j in variables]
    shown = ", ".join(repr(names[j]) if names else str(j) for j in numbers[:_MOST_LISTED])
    more = f" and {len(numbers) - _MOST_LISTED} more" if len(numbers) > _MOST_LISTED else ""
    return f"{'column' if len(numbers) == 1 else 'columns'} {shown}{more}"


@contextmanager
def named_errors(names: Sequence[Name] | None) -> Iterator[None]:
    """Turn the core's refusals into the package's exceptions, with names for the variables."""
    try:
        yield
    except CoreRefusal as refusal:
        pattern, variables, *proof = refusal.args
        message = pattern.replace("{}", describe(variables, names))
        raise (NoSolutionError(message, variables, *proof) if proof else ValueError(message)) from None


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first caller outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
