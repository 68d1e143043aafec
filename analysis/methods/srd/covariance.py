"""The measurement errors of n differences: Rose & Scholz (1983), Sections 2.3, 5.2 and 5.3."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from analysis.core.arrays import Floats, finite, frozen
from analysis.core.satterthwaite import effective_df


@dataclass(frozen=True)
class Errors:
    """C, and the independent estimates that make up 1′C1.

    Make one with :func:`independent`, :func:`elemental` or :func:`known`.
    """

    variances: Floats
    """The diagonal of C."""
    df: Floats
    """Satterthwaite's df for each of those."""
    conditional_df: Floats
    """The same for the variance of each difference given the earlier ones."""
    terms: Floats
    """Positive, independent estimates whose sum is the variance of the total difference."""
    term_df: Floats
    matrix: Floats | None = None
    """C itself, unless it is diagonal."""

    @property
    def n(self) -> int:
        return len(self.variances)

    @property
    def total_sd(self) -> float:
        return math.sqrt(self.terms.sum())

    @property
    def estimated(self) -> bool:
        return bool(np.isfinite(self.df).any())

    @property
    def cumulative_variances(self) -> Floats:
        if self.matrix is None:
            return self.variances.cumsum()
        return self.matrix.cumsum(axis=0).cumsum(axis=1).diagonal()

    @property
    def conditional_sd(self) -> Floats:
        """The standard deviation of each difference, given the earlier ones."""
        return np.sqrt(self.variances) if self.matrix is None else self._factor.diagonal()

    @cached_property
    def _factor(self) -> Floats:
        return linalg.cholesky(self.matrix, lower=True)

    def whiten(self, values: Floats) -> Floats:
        """L⁻¹·values along the last axis, where C = LL′. No result depends on a later shipment."""
        if self.matrix is None:
            return values / self.conditional_sd
        return linalg.solve_triangular(self._factor, values.T, lower=True).T

    def scores(self, differences: Floats) -> Floats:
        """Independent standard normal values, if nothing is lost.

        A whitened difference with an estimated variance gets the normal score of its t
        probability, on Satterthwaite's df. That is an approximation.
        """
        ratios, df = self.whiten(differences), self.conditional_df
        tails = np.maximum(special.stdtr(df, -np.abs(ratios)), 1e-300)
        return np.where(np.isinf(df), ratios, -np.sign(ratios) * special.ndtri(tails))


def independent(variances: ArrayLike, *, df: ArrayLike = math.inf) -> Errors:
    """Errors that no two shipments share (Section 5.2).

    ``variances`` has a row for each shipment: one variance, or the shipper's and the receiver's.
    Each is a separate estimate. ``df`` broadcasts against it, and is infinite for a known one.
    """
    own, own_df = _estimates(variances, df)
    if not (own.sum(axis=1) > 0).all():
        raise ValueError("every difference needs a positive variance")
    return _errors(own, own_df, own.ravel(), own_df.ravel(), None)


def elemental(
    multipliers: ArrayLike,
    variances: ArrayLike,
    *,
    df: ArrayLike = math.inf,
    own_variances: ArrayLike | None = None,
    own_df: ArrayLike = math.inf,
) -> Errors:
    """Independent elemental errors that may touch several shipments (2.3.3 and Section 5.3).

    ``multipliers`` is U and V side by side: a row for each shipment and a column for each error.
    ``own_variances`` and ``own_df`` add errors of single shipments, as :func:`independent` does.
    """
    structure = finite("multipliers", multipliers)
    shared, shared_df = (array.ravel() for array in _estimates(variances, df))
    if structure.ndim != 2 or structure.shape[1] != len(shared):
        raise ValueError("multipliers needs a column for each variance")
    own, each_df = _estimates(
        np.zeros(len(structure)) if own_variances is None else own_variances, own_df
    )
    if len(own) != len(structure):
        raise ValueError("own_variances needs a row for each shipment")
    matrix = (structure * shared) @ structure.T + np.diag(own.sum(axis=1))  # 2.3.3
    errors = _errors(
        np.hstack([own, structure**2 * shared]),
        np.hstack([each_df, np.broadcast_to(shared_df, structure.shape)]),
        np.append(own, structure.sum(axis=0) ** 2 * shared),  # the terms of τ², Section 5.3
        np.append(each_df, shared_df),
        matrix,
    )
    if errors.matrix is None or not errors.estimated:
        return errors
    # A whitened difference is a sum of the same errors, with other multipliers.
    weights = errors.whiten(np.eye(errors.n)).T
    parts = np.hstack([weights**2 * own.sum(axis=1), (weights @ structure) ** 2 * shared])
    part_df = np.append(effective_df(own, each_df), shared_df)
    return replace(errors, conditional_df=frozen(effective_df(parts, part_df)))


def known(matrix: ArrayLike) -> Errors:
    """A known, nonsingular covariance matrix of the differences (Section 3.1)."""
    square = finite("matrix", matrix)
    if square.ndim != 2 or not 0 < len(square) == square.shape[1]:
        raise ValueError("a covariance matrix must be square")
    sd = np.sqrt(np.abs(square.diagonal()))
    if (np.abs(square - square.T) > 1e-6 * np.outer(sd, sd)).any():
        raise ValueError("a covariance matrix must be symmetric")
    diagonal, infinite = square.diagonal()[:, None], np.array([math.inf])
    return _errors(diagonal, infinite, np.array([square.sum()]), infinite, (square + square.T) / 2)


def _estimates(variances: ArrayLike, df: ArrayLike) -> tuple[Floats, Floats]:
    values = finite("variances", variances)
    if values.ndim not in (1, 2) or not values.size or (values < 0).any():
        raise ValueError("variances must be a list or a table of numbers, none negative")
    each_df = np.broadcast_to(np.asarray(df, dtype=float), values.shape)
    if not (each_df > 0).all():
        raise ValueError("df must be positive")
    return values.reshape(len(values), -1), each_df.reshape(len(values), -1)


def _errors(
    parts: Floats, part_df: Floats, terms: Floats, term_df: Floats, matrix: Floats | None
) -> Errors:
    variances = parts.sum(axis=1)
    if matrix is not None:
        try:
            linalg.cholesky(matrix)
        except linalg.LinAlgError:
            raise ValueError("a covariance matrix must be positive definite") from None
        matrix = frozen(matrix) if np.triu(matrix, 1).any() else None
    arrays = (variances, effective_df(parts, part_df), terms[terms > 0], term_df[terms > 0])
    variances, df, terms, term_df = map(frozen, arrays)
    return Errors(variances, df, df, terms, term_df, matrix)
