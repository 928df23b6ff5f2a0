"""What is done to a solution before the user gets it: refitting, repair, and selection frequencies."""

from __future__ import annotations

import dataclasses

import numpy as np
import scipy.sparse
from scipy.sparse import csc_array

from . import _definite
from ._errors import NoSolutionError, warn
from ._fit import Fit, warn_unless_converged
from ._job import Job
from ._matrices import Array
from ._methods import METHODS
from ._resampling import Resamples, edge_frequency, subsample_rows
from ._session import Session
from ._spectrum import smallest_eigenvalue

# For unit variances: the smallest eigenvalue that a repair leaves, and one that a solver cannot tell from 0.
_REPAIRED_EIGENVALUE = 1e-2
_NEGLIGIBLE_EIGENVALUE = 1e-5


def repaired(job: Job, fit: Fit, variances: Array) -> Fit:
    """`fit`, with its diagonal raised if it is not clearly positive definite."""
    if METHODS[fit.method].has_likelihood:
        return fit
    unit_free = _definite.scaled(fit.precision, np.sqrt(variances))
    margin = _NEGLIGIBLE_EIGENVALUE * scipy.sparse.eye_array(len(variances))
    if _definite.is_positive_definite(job, csc_array(unit_free - margin).sorted_indices()):
        return fit
    shift = _REPAIRED_EIGENVALUE - smallest_eigenvalue(unit_free.dot, len(variances))
    precision = csc_array(fit.precision + scipy.sparse.diags_array(shift / variances)).sorted_indices()
    return dataclasses.replace(fit, precision=precision, shift=shift)


class Finisher:
    """Finishes the fits of one session, keeping its subsamples from one alpha to the next."""

    def __init__(self, session: Session, subsamples: Resamples | None = None) -> None:
        self._session = session
        self._settings = session.source.settings
        self._subsamples = subsamples
        if subsamples is None and self._settings.n_subsamples:
            self._subsamples = Resamples(session, subsample_rows(session.source, self._settings.n_subsamples))

    def finish(self, fit: Fit) -> Fit:
        title = self._session.problem.method.title
        warn_unless_converged(
            fit.status, fit.residual, self._settings.tol, f"{title} at alpha={fit.alpha:.4g}"
        )
        if self._settings.refit and fit.converged:
            fit = self._refitted(fit)
            what = f"the refit of {title}, which has no solution if the samples are too few for the edges,"
            warn_unless_converged(fit.status, fit.residual, self._settings.tol, what)
        if self._settings.positive_definite:
            covariance = self._session.covariance
            fit = repaired(self._session.source.job, fit, covariance.diagonal() * covariance.units() ** 2)
        if self._subsamples is not None:
            fit = dataclasses.replace(fit, frequency=self._frequency(self._subsamples, fit.alpha))
        return fit

    def _refitted(self, fit: Fit) -> Fit:
        try:
            return self._session.refit(fit)
        except NoSolutionError as error:
            message = f"refit=True has no solution on the {fit.n_edges} edges found at alpha={fit.alpha:.4g}"
            raise NoSolutionError(
                f"{message}: the samples cannot determine so many; raise alpha or add a ridge",
                error.variables,
                fit.alpha,
                error.direction,
            ) from None

    @staticmethod
    def _frequency(subsamples: Resamples, alpha: float) -> csc_array | None:
        estimates = subsamples.evaluate(alpha, lambda _, fit: fit.precision)
        solved = [estimate for estimate in estimates if estimate is not None]
        if len(solved) < len(estimates):
            warn(
                f"{len(estimates) - len(solved)} of {len(estimates)} subsamples have no converged solution "
                f"at alpha={alpha:.4g}, and are left out of the frequencies; a ridge would give them one"
            )
        return edge_frequency(solved) if solved else None
