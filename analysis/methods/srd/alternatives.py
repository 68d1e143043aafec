"""Tests that need no direction: Rose & Scholz (1983), Sections 3.6.3, 3.6.4 and 5.4.

Each works on scores, which are independent and standard normal if nothing is lost.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from analysis.core.arrays import Floats


@dataclass(frozen=True)
class Outcome:
    """A one-sided test for loss."""

    statistic: float
    critical_value: float
    p_value: float

    @property
    def signals(self) -> bool:
        return self.statistic > self.critical_value


def largest_critical_value(count: int, alpha: float) -> float:
    """k = Φ⁻¹((1 − α)^(1/count)), for the largest of ``count`` scores (Section 3.6.3)."""
    return -float(special.ndtri(-math.expm1(math.log1p(-alpha) / count)))


def largest_test(scores: Floats, alpha: float) -> Outcome:
    """M of Section 3.6.3. On :func:`phase_scores`, it is the cyclic test of Section 3.6.4."""
    largest, count = float(scores.max()), len(scores)
    p_value = -math.expm1(count * special.log_ndtr(largest))
    return Outcome(largest, largest_critical_value(count, alpha), p_value)


def phase_scores(scores: Floats, sd: Floats, period: int) -> Floats:
    """T₁ to T_k of Section 3.6.4, along the last axis. The last cycle may be incomplete."""
    phases = [slice(start, None, period) for start in range(period)]
    return np.stack([scores[..., p] @ sd[p] / np.linalg.norm(sd[p]) for p in phases], axis=-1)


def fisher_statistic(scores: Floats) -> Floats:
    """−2·Σ ln p, over the one-sided p-values along the last axis."""
    return -2 * special.log_ndtr(-scores).sum(axis=-1)


def fisher_test(scores: Floats, alpha: float) -> Outcome:
    """Fisher's combination, which is χ² with 2n df if nothing is lost."""
    statistic, df = float(fisher_statistic(scores)), 2 * len(scores)
    critical = float(special.chdtri(df, alpha))
    return Outcome(statistic, critical, float(special.chdtrc(df, statistic)))


def likelihood_ratio_statistic(scores: Floats) -> Floats:
    """Twice the log likelihood ratio against means that are not negative: Σ max(z, 0)²."""
    return (np.maximum(scores, 0) ** 2).sum(axis=-1)


def likelihood_ratio_test(scores: Floats, alpha: float) -> Outcome:
    """If nothing is lost, a binomial number of scores is positive; the sum is χ² on that many."""
    n, statistic = len(scores), float(likelihood_ratio_statistic(scores))
    df = np.arange(1, n + 1)
    weights = stats.binom.pmf(df, n, 0.5)
    df, weights = df[weights > 0], weights[weights > 0]

    def tail(value: float) -> float:
        return min(float(weights @ special.chdtrc(df, value)), 1.0)

    critical = optimize.brentq(lambda value: tail(value) - alpha, 0, special.chdtri(n, alpha))
    return Outcome(statistic, critical, tail(statistic) if statistic > 0 else 1.0)
