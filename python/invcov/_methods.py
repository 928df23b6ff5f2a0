"""The table of penalised estimators, over which paths, selection, estimators and the command line work."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._arguments import as_choice, as_count, as_flag, as_items, as_number
from ._errors import Name
from ._settings import SHARED, Settings, check_settings


@dataclasses.dataclass(frozen=True)
class Keyword:
    """A keyword of one method, which is also a field of that method's options in the core."""

    check: Callable[[str, Any], Any]
    default: Any
    solvers: tuple[str, ...]  # Those that can honour it.


@dataclasses.dataclass(frozen=True)
class Method:
    name: str
    title: str
    solvers: Mapping[str, Any]  # The default first, each with the core's value if it has a choice.
    options: Callable[[], _core.Options]
    keywords: Mapping[str, Keyword]
    has_likelihood: bool = False  # Whether every estimate is positive definite.
    is_by_columns: bool = False

    def check(self, options: Mapping[str, Any]) -> Settings:
        """The shared keywords and this method's own, with the solver filled in."""
        for name in options:
            owners = [other.name for other in METHODS.values() if name in other.keywords]
            if owners and name not in self.keywords:
                raise TypeError(
                    f"{self.name} cannot honour {name}, which is an option of {' and '.join(owners)}"
                )
        settings = check_settings(options, [*SHARED, *self.keywords], self.name)
        default = next(iter(self.solvers))
        solver = as_choice("solver", default if settings.solver is None else settings.solver, self.solvers)
        own = {}
        for name, keyword in self.keywords.items():
            if (value := options.get(name, keyword.default)) is keyword.default:
                continue
            own[name] = keyword.check(name, value)
            if solver not in keyword.solvers and own[name] != keyword.default:
                raise ValueError(
                    f"solver={solver!r} cannot honour {name}, which is for {keyword.solvers[0]!r}"
                )
        return settings.replace(solver=solver, own=own)


_ADMM = ("admm", "linearized_admm")
METHODS = {
    method.name: method
    for method in [
        Method(
            "glasso",
            "graphical lasso",
            {"bcd": None},
            _core.GlassoOptions,
            {"penalize_diagonal": Keyword(as_flag, False, ("bcd",))},
            has_likelihood=True,
        ),
        Method(
            "clime",
            "CLIME",
            _core.ClimeSolver.__members__,
            _core.ClimeOptions,
            {
                "columns": Keyword(as_items, None, ("simplex", *_ADMM)),
                "block_size": Keyword(as_count, None, _ADMM),
                "rho": Keyword(partial(as_number, positive=True), None, _ADMM),
            },
            is_by_columns=True,
        ),
        Method(
            "dtrace",
            "D-trace",
            _core.DtraceSolver.__members__,
            _core.DtraceOptions,
            {"sieve": Keyword(as_flag, True, ("ssnal",))},
        ),
        Method("frobenius", "Frobenius estimator", {"admm": None}, _core.FrobeniusOptions, {}),
    ]
}


def find_method(name: Any) -> Method:
    return METHODS[as_choice("method", name, METHODS)]


def column_numbers(columns: Sequence[Any], size: int, names: Sequence[Name] | None) -> list[int]:
    """The positions of columns that are given by number, by name, or as a mask."""
    if len(columns) == size and all(isinstance(item, bool | np.bool_) for item in columns):
        return column_numbers(as_items("columns", np.flatnonzero(columns)), size, names)
    positions = {name: j for j, name in enumerate(names or ())}
    if unknown := [item for item in columns if not isinstance(item, numbers.Real) and item not in positions]:
        raise ValueError(f"columns has {unknown[0]!r}, which is not the name of a variable")
    chosen = [
        positions[item] if isinstance(item, str) else as_count("columns", item, least=0) for item in columns
    ]
    if max(chosen) >= size:
        raise ValueError(f"columns must lie between 0 and {size - 1}, but one is {max(chosen)}")
    return chosen
