"""Updating a variance with prior information: Section D.7."""

from dataclasses import dataclass
from typing import Literal

from analysis.core.satterthwaite import ZERO, Estimate, combine

Update = Literal["pooled", "bayes"]


@dataclass(frozen=True)
class Prior:
    """Variance components from outside the waste type: σω², σα² and σβ², each with its df.

    Without ``analysis``, ``sample`` includes it. Without ``batch``, the variance of the batch
    means comes from the data alone.
    """

    sample: Estimate
    analysis: Estimate = ZERO
    batch: Estimate | None = None
    update: Update = "pooled"

    def of_mean(self, sample_weight: float, analysis_weight: float) -> Estimate:
        """The sampling and analytical variance of a mean: equations D.6 and D.8."""
        return combine(self.sample.times(sample_weight), self.analysis.times(analysis_weight))


def equivalent_df(variance: float, variance_sd: float) -> float:
    """The df of a variance s² whose own standard deviation is e: 2s⁴/e², equation D.28."""
    if not (variance > 0 and variance_sd > 0):
        raise ValueError("variance and variance_sd must be positive")
    return 2 * (variance / variance_sd) ** 2


def updated(prior: Estimate, data: Estimate | None, *, update: Update = "pooled") -> Estimate:
    """Two independent estimates of one variance, combined. ``data`` is None if there are none.

    ``pooled`` weights each by its df, in equations D.25 and D.26. ``bayes`` is D.29 to D.34, with
    a mean square on n df standing for n observations of mean zero.
    """
    if update not in ("pooled", "bayes"):
        raise ValueError(f"update must be pooled or bayes, not {update!r}")
    if data is None:
        return prior
    total = prior.df + data.df
    if prior.variance <= 0 or total == float("inf"):
        raise ValueError("the prior variance must be positive, and both df finite")
    if update == "pooled":
        return combine(prior.times(prior.df / total), data.times(data.df / total))
    shape = prior.df / 2 + 2  # D.29, with s⁴/e² = f/2 by D.28
    scale = prior.variance * (shape - 1)  # D.30
    scale += data.df * data.variance / 2  # D.32
    shape += data.df / 2  # D.33
    variance = scale / (shape - 1)  # D.31
    return Estimate(variance, equivalent_df(variance, variance / (shape - 2) ** 0.5))  # D.34
