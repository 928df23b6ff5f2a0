"""The process grid of Wang et al. (2013): teams of R ranks, over which the variables are block-cyclic."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import CoreRefusal, named_errors
from .._fingerprint import column_digests
from .._job import Job
from .._matrices import Array, as_dense
from .._settings import Settings
from .._source import Source, _given_names
from .channel import Channel
from .npy import read_columns
from .ranks import Ranks

_NEEDS_ALL_DATA = ("cov", "correlation", "nan_policy", "cov_threshold", "refit", "n_subsamples")
# Many small blocks even out the ranks' shares, and wide ones make for long reads.
_BLOCKS_PER_RANK, _WIDEST_BLOCK = 16, 1024


@dataclasses.dataclass(frozen=True, kw_only=True)
class GridSource(Source):
    """`data` is the whole matrix, unconverted, of which this rank reads `blocks` only."""

    ranks: Ranks
    team: Channel
    blocks: list[range]

    @property
    def variables(self) -> NDArray[np.intp]:
        return np.concatenate([np.arange(block.start, block.stop) for block in self.blocks])

    def require_data(self, purpose: str) -> Array:
        raise ValueError(f"{purpose} needs all of X on one rank, so it cannot be combined with grid")

    def part(self, ridge: float) -> _core.CovariancePart:
        """This rank's part of S + ridge I. An error names the variables at fault on all ranks."""
        options = _core.CovarianceOptions(self.job.control(timed=False))
        options.ridge = ridge
        options.standardize = self.settings.standardize
        options.assume_centered = self.settings.assume_centered
        refusal = None
        try:
            held = _core.Covariance.from_data_in_form(read_columns(self.data, self.blocks), options, True)
        except CoreRefusal as error:
            refusal = error.args[0], self.variables[error.args[1]].tolist()
        if refusals := [found for found in self.ranks.exchange("reading X", refusal) if found]:
            pattern = refusals[0][0]
            with named_errors(self.names):
                raise CoreRefusal(
                    pattern, sorted({j for text, js in refusals if text == pattern for j in js})
                )
        return _core.CovariancePart(held, self.variables, self.size, _core.Team(self.team))

    def digests(self) -> NDArray[np.uint32]:
        """Those of all columns, as one process would compute them."""
        digests = np.zeros((self.size, 2))
        for block in self.blocks:
            digests[block.start : block.stop] = column_digests(read_columns(self.data, [block]))
        self.team.reduce("sum", digests.reshape(-1))
        return digests.astype(np.uint32)


def read_grid_source(job: Job, method: str, X: Any) -> GridSource:
    settings, ranks = job.settings, job.ranks
    assert settings.grid is not None
    team_size, n_teams = settings.grid
    if ranks is None:
        raise ValueError("grid arranges the ranks of comm, so it needs comm")
    if team_size * n_teams != ranks.size:
        raise ValueError(f"grid {team_size}x{n_teams} needs {team_size * n_teams} ranks, not {ranks.size}")
    if method != "clime" or settings.solver == "simplex":
        raise ValueError("grid is for CLIME with solver='admm' or solver='linearized_admm'")
    for name in _NEEDS_ALL_DATA:
        value = getattr(settings, name)
        if value is not getattr(Settings, name) and not (
            isinstance(value, str) and value == getattr(Settings, name)
        ):
            raise ValueError(
                f"{name} needs all the variables on one rank, so it cannot be combined with grid"
            )
    if X is None:
        raise TypeError("grid needs the data X")

    is_plain = isinstance(X, np.memmap) and X.ndim == 2 and X.dtype.kind in "biuf"
    data, names = (X, None) if is_plain else as_dense("X", X)
    n_samples, size = data.shape
    if settings.n_samples not in (None, n_samples):
        raise ValueError(
            f"n_samples is {settings.n_samples}, but X has {n_samples} rows; it is meant for cov"
        )
    if size < team_size:
        raise ValueError(f"grid spreads the variables over {team_size} ranks, but X has only {size}")
    team = ranks.channel(team_size)
    width = min(max(size // (_BLOCKS_PER_RANK * team_size), 1), _WIDEST_BLOCK)
    blocks = [range(j, min(j + width, size)) for j in range(team.rank * width, size, team_size * width)]
    names = _given_names(settings, names, size)
    return GridSource(job, settings, data, None, names, n_samples, ranks=ranks, team=team, blocks=blocks)
