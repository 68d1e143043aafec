"""Loss scenarios and the best test against each: Rose & Scholz (1983), Sections 3.2 to 3.6.

A direction e says how a total loss of one unit is spread over the shipments. All of this takes
the covariance matrix as known.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core.arrays import Floats, finite, frozen
from analysis.methods.srd.alternatives import Outcome
from analysis.methods.srd.covariance import Errors
from analysis.methods.srd.procedures import check_alpha


def direction(pattern: ArrayLike, errors: Errors) -> Floats:
    """The pattern, scaled to sum to one (Section 3.1). Shipment sizes give Section 3.6.1."""
    values = finite("pattern", pattern)
    if values.shape != (errors.n,) or not values.sum() > 0:
        raise ValueError(f"a pattern must be {errors.n} numbers with a positive sum")
    return frozen(values / values.sum())


def least_favourable(errors: Errors) -> Floats:
    """e* = C1 / 1′C1, the direction that is hardest to detect (Section 3.3)."""
    return direction(errors.variances if errors.matrix is None else errors.matrix.sum(1), errors)


def increasing(errors: Errors) -> Floats:
    """A loss in proportion to i·σᵢ² (Section 3.6.2)."""
    return direction(np.arange(1, errors.n + 1) * errors.variances, errors)


def block(errors: Errors) -> Floats:
    """All from the shipment of least variance, the first if several tie (Section 3.6.3)."""
    return direction(np.arange(errors.n) == errors.variances.argmin(), errors)


def cyclic(errors: Errors, *, period: int) -> Floats:
    """From the first shipment and every ``period``-th after it, in proportion to σᵢ² (3.6.4)."""
    if not 1 <= period <= errors.n:
        raise ValueError(f"period must be from 1 to {errors.n}")
    return direction((np.arange(errors.n) % period == 0) * errors.variances, errors)


def efficiency_loss(pattern: ArrayLike, errors: Errors) -> float:
    """R(e) = √(h(e)·1′C1) − 1 (3.5.2): the extra loss that the max-min test needs for equal power.

    For an increasing loss over 10 shipments of equal variance, Section 3.6.2 prints 0.128.
    """
    excess = float(np.linalg.norm(errors.whiten(direction(pattern, errors)))) * errors.total_sd - 1
    return excess if excess > 1e-12 else 0.0


def most_powerful_test(
    differences: ArrayLike, pattern: ArrayLike, errors: Errors, *, alpha: float = 0.05
) -> Outcome:
    """e′C⁻¹D / √h(e) against the normal quantile (Section 3.2).

    Its false-alarm rate holds only for a pattern chosen before the differences are seen.
    """
    check_alpha(alpha)
    values = finite("differences", differences)
    if values.shape != (errors.n,):
        raise ValueError(f"there must be {errors.n} differences, one for each variance")
    weights = errors.whiten(direction(pattern, errors))
    statistic = float(weights @ errors.whiten(values) / np.linalg.norm(weights))
    return Outcome(statistic, -float(special.ndtri(alpha)), float(special.ndtr(-statistic)))
