"""Limits with sampling and analytical variance subtracted: Section 3.5 and Appendices D to H."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.core import tolerance
from analysis.core.budget import Budget
from analysis.core.layout import Layout
from analysis.core.satterthwaite import Estimate, combine, gaylor_hopper


@dataclass(frozen=True)
class Subtracted:
    """The result of :func:`subtract`. The half-widths are None if less than one df is left."""

    remaining: Estimate
    reliable: bool
    """Whether the Gaylor-Hopper conditions hold (C.4 to C.7)."""
    adjusted: float | None
    unadjusted: float | None


def subtract(
    budget: Budget,
    removed: Sequence[Estimate],
    *,
    confidence: float,
    content: float,
    known_ratio: float | None = None,
) -> Subtracted:
    """Half-widths after taking ``removed`` from σ̃².

    That is the ANOVA's own nuisance estimate (equations 3.14 and D.4, D.5), or
    :func:`independent_nuisance` (3.15 and D.6 to D.8).
    """
    total, nuisance = budget.total, combine(*removed)
    remaining = combine(budget.between, budget.model, *(part.times(-1) for part in removed))
    reliable = gaylor_hopper(total, nuisance)
    if remaining.variance == 0 or remaining.df < 1:
        return Subtracted(remaining, reliable, None, None)

    def half_width(ratio: float) -> float:
        k = tolerance.k_factor(
            budget.n, remaining.df, confidence=confidence, content=content, ratio=ratio
        )
        return float(k) * total.sd  # H.4a and H.7a scale k by σ2/σ̃, which H.8 cancels

    group_sd = math.sqrt(max(budget.between.variance - nuisance.variance, 0))
    adjusted = half_width(known_ratio or group_sd / total.sd)  # H.3
    return Subtracted(remaining, reliable, adjusted, half_width(remaining.sd / total.sd))  # H.6a


def independent_nuisance(layout: Layout, sample: Estimate, analysis: Estimate) -> list[Estimate]:
    """Prior σs² and σa² as they enter a time mean: σs²/m and σa²/(mr)."""
    sample_weights, analysis_weights = layout.mean_weights()
    return [sample.times(sample_weights.mean()), analysis.times(analysis_weights.mean())]
