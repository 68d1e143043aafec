"""The record of a waste type (Section 4.4), as running sums. Adding a batch takes constant time."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.budget import Budget
from analysis.core.choices import ModelError
from analysis.core.layout import Layout
from analysis.core.satterthwaite import ZERO, Estimate, combine
from analysis.methods.waps.prior import Prior, updated

_NOISE = 1e-14
"""Differences below this share of the values are rounding."""


@dataclass(frozen=True)
class Record:
    """One property of some batches. All but ``mean`` are sums over them."""

    batches: int = 0
    mean: float = 0.0
    """The mean of the batch means (D.11)."""
    batch_squares: float = 0.0
    model_variance: float = 0.0
    sample_squares: float = 0.0
    sample_df: int = 0
    analysis_squares: float = 0.0
    analysis_df: int = 0
    sample_weight: float = 0.0
    """Of 1/w, the coefficient of σω² in the variance of a batch mean (D.8)."""
    analysis_weight: float = 0.0
    """Of 1/(wā), that of σα²."""
    analysis_share: float = 0.0
    """Of (w − 1)/ā, the coefficient of σα² in the expectation of ``sample_squares``."""

    def plus(self, batch: "Record") -> "Record":
        """The record with one more batch, by Welford's update."""
        count, step = self.batches + 1, batch.mean - self.mean
        gain = step**2 * self.batches / count if abs(step) > _NOISE * abs(batch.mean) else 0.0
        sums = {name: value + getattr(batch, name) for name, value in vars(self).items()}
        sums |= {"mean": self.mean + step / count, "batch_squares": self.batch_squares + gain}
        return Record(**sums)

    def of_batch(self, batch: "Record", model_df: float, prior: Prior | None) -> Budget | None:
        """The variances behind a batch's UCL, or None if there is no estimate of them.

        A batch's samples share one composition, so they always share one model error.
        """
        inverse = batch.analysis_weight / batch.sample_weight  # 1/ā, equation D.9
        within = None
        if self.sample_df:
            pooled = Estimate(self.sample_squares / self.sample_df, self.sample_df)
            # Where a batch has extra analyses, MSA is subtracted. Stop where σω² would be zero.
            least = pooled.times(min(inverse * self.sample_df / self.analysis_share, 1.0))
            within = max(least, self._of_sample_mean(inverse), key=lambda found: found.variance)
        if prior:
            within = updated(prior.of_mean(1, inverse), within, update=prior.update)
        model = Estimate(batch.model_variance, model_df)
        if within is None or within.variance + model.variance == 0:
            return None
        return Budget(batch.sample_df + 1, within, model=model)

    def of_waste_type(
        self, model_df: float, prior: Prior | None, model_error: ModelError
    ) -> Budget | None:
        """The variances behind the UTL, or None if there is no estimate of them."""
        count = self.batches
        if not count:
            return None
        weights = (self.sample_weight / count, self.analysis_weight / count)
        between = Estimate(self.batch_squares / (count - 1), count - 1) if count > 1 else None
        if self.sample_df:
            nuisance = self._of_sample_mean(weights[1] / weights[0]).times(weights[0])
        else:
            nuisance = self._analysis.times(weights[1])
        if prior:
            outside = prior.of_mean(*weights)
            nuisance = updated(outside, nuisance if self.sample_df else None, update=prior.update)
            if prior.batch:
                between = updated(combine(prior.batch, outside), between, update=prior.update)
        model = Estimate(self.model_variance / count, model_df)  # the average: Section 4.3
        if between is None or between.variance + model.variance == 0:
            return None
        return Budget(count, between, nuisance, model, model_error)

    @property
    def _analysis(self) -> Estimate:
        df = self.analysis_df
        return Estimate(self.analysis_squares / df, df) if df else ZERO

    def _of_sample_mean(self, inverse: float) -> Estimate:
        """σω² + σα²·``inverse`` (D.6), without bias. For balanced data it is MSW/a (D.18)."""
        pooled = Estimate(self.sample_squares / self.sample_df, self.sample_df)
        remainder = inverse - self.analysis_share / self.sample_df
        if abs(remainder) < 1e-9:
            return pooled
        found = combine(pooled, self._analysis.times(remainder))
        return Estimate(found.variance, max(found.df, 1) if found.variance else pooled.df)


def single_batches(values: Floats, layout: Layout, model_variance: Floats) -> list[Record]:
    """A record of each batch alone: equations D.2, D.3 and Table D.1."""
    sample_means, means = layout.sample_means(values), layout.group_means(values)
    samples, (sample_weight, analysis_weight) = layout.samples_per_group, layout.mean_weights()

    def squares(deviations: Floats, sizes: Floats) -> Floats:
        return np.where(np.abs(deviations) > _NOISE * np.abs(sizes), deviations**2, 0.0)

    of_samples = squares(sample_means - means[layout.group_of_sample], sample_means)
    of_analyses = squares(values - sample_means[layout.sample_of_value], values)
    columns = {
        "mean": means,
        "model_variance": model_variance,
        "sample_squares": np.bincount(layout.group_of_sample, of_samples),
        "sample_df": samples - 1,
        "analysis_squares": np.bincount(layout.group_of_value, of_analyses),
        "analysis_df": np.bincount(layout.group_of_value) - samples,
        "sample_weight": sample_weight,
        "analysis_weight": analysis_weight,
        "analysis_share": (samples - 1) * analysis_weight / sample_weight,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [Record(1, **dict(zip(columns, row, strict=True))) for row in rows]
