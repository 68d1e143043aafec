"""The record of a waste type (Section 4.4), as running sums. Adding a batch takes constant time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.budget import Budget, Groups
from analysis.core.choices import ModelError
from analysis.core.layout import Layout
from analysis.core.mixture import MixtureModel
from analysis.core.satterthwaite import ZERO, Estimate, combine
from analysis.methods.waps.prior import Comparison, Prior, updated
from analysis.methods.waps.scatter import Scatter

_NOISE = 1e-14
"""Differences below this share of the values are rounding."""
_WITHIN = ("sample_squares", "sample_df", "analysis_squares", "analysis_df", "analysis_share")
_SUMS = (*_WITHIN, "model_variance", "sample_weight", "analysis_weight")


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
    scatter: Scatter | None = None
    """The compositions, if variances are estimated from them and then transformed."""
    classes: Mapping[tuple[float, float], "Record"] = field(default_factory=dict)
    """The batches again, by their two weights: each class is equally precise."""

    def plus(self, batch: "Record") -> "Record":
        """The record with one more batch."""
        key = batch.sample_weight, round(batch.analysis_weight, 14)
        alike = self.classes.get(key, _EMPTY)._plus(batch, {})
        return self._plus(batch, {**self.classes, key: alike})

    def _plus(self, batch: "Record", classes: Mapping[tuple[float, float], "Record"]) -> "Record":
        """Welford's update."""
        count, step = self.batches + 1, batch.mean - self.mean
        gain = step**2 * self.batches / count if abs(step) > _NOISE * abs(batch.mean) else 0.0
        sums = {name: getattr(self, name) + getattr(batch, name) for name in _SUMS}
        scatter = batch.scatter
        if self.scatter and scatter:
            scatter = self.scatter.plus(scatter)
        mean, squares = self.mean + step / count, self.batch_squares + gain
        return Record(count, mean, squares, **sums, scatter=scatter, classes=classes)

    def replicates(self) -> "Record":
        """Only what the batches show of sampling and analysis, to pool (Section 4.2)."""
        scatter = self.scatter
        if scatter:
            scatter = replace(scatter, batches=0, of_batches=scatter.of_batches[:0])
        return Record(**{name: getattr(self, name) for name in _WITHIN}, scatter=scatter)

    def through(self, model: MixtureModel | None, at: "Record | None" = None) -> "Record":
        """Estimate, then transform: D.22, with the gradient at the mean composition of ``at``."""
        own, there = self.scatter, (at or self).scatter
        if not (model and own and there):
            return self
        gradient = model.gradient(there.mean)
        parts = (own.of_batches, own.of_samples, own.of_analyses)
        batch, sample, analysis = (float(((part @ gradient) ** 2).sum()) for part in parts)
        mean = model.predict(there.mean[None])[0] + gradient @ (own.mean - there.mean)
        return replace(
            self,
            mean=float(mean),
            batch_squares=batch,
            sample_squares=sample,
            analysis_squares=analysis,
            classes={key: alike.through(model, at or self) for key, alike in self.classes.items()},
        )

    @property
    def between(self) -> Estimate | None:
        """The variance of the batch means (D.16)."""
        df = self.batches - 1
        return Estimate(self.batch_squares / df, df) if df > 0 else None

    @property
    def analysis(self) -> Estimate | None:
        """MSA."""
        df = self.analysis_df
        return Estimate(self.analysis_squares / df, df) if df else None

    @property
    def inverse(self) -> float:
        """1/ā: equation D.9."""
        return self.analysis_weight / self.sample_weight

    @property
    def usual(self) -> float:
        """The 1/ā of the batches that have second samples, at which V is their MSW alone."""
        return self.analysis_share / self.sample_df if self.sample_df else self.inverse

    def within(self, inverse: float) -> Estimate | None:
        """V from the data alone, for a batch whose 1/ā is ``inverse``."""
        if not self.sample_df:
            return None
        pooled = Estimate(self.sample_squares / self.sample_df, self.sample_df)
        # Where a batch has extra analyses, MSA is subtracted. Stop where σω² would be zero.
        least = pooled.times(min(inverse * self.sample_df / self.analysis_share, 1.0))
        return max(least, self._of_sample_mean(inverse), key=lambda found: found.variance)

    def of_batch(self, batch: "Record", model_df: float, prior: Prior | None) -> Budget | None:
        """The variances behind a batch's UCL, or None if there is no estimate of them.

        A batch's samples share one composition, so they always share one model error.
        """
        within = self.within(batch.inverse)
        if prior:
            outside = prior.of_sample_mean(batch.inverse, self.analysis)
            within = updated(outside, within, update=prior.update)
        model = Estimate(batch.model_variance, model_df)
        if within is None or within.variance + model.variance == 0:
            return None
        return Budget(batch.sample_df + 1, within, model=model)

    def cautious(self, batch: "Record", model_df: float, prior: Prior | None) -> Budget | None:
        """The same for the generalized UCL, if V is made of two mean squares.

        Satterthwaite's df then overstate what is known. So MSA is never subtracted, and what it
        adds stands apart from MSW, with the model's variance.
        """
        extra = batch.inverse - self.usual if self.sample_df else 0.0
        if abs(extra) < 1e-9 or not self.sample_squares or (prior and extra > 0):
            return None
        alike = replace(batch, analysis_weight=batch.sample_weight * self.usual)
        budget = self.of_batch(alike, model_df, prior)
        added = (self.analysis or ZERO).times(max(extra, 0) * batch.sample_weight)
        return budget and replace(budget, model=combine(budget.model, added))

    def least_variance(self, batch: "Record") -> float:
        """What the model and the analyses alone add to a batch's mean, whatever σω is."""
        analysis = (self.analysis or ZERO).variance
        return batch.model_variance * batch.sample_weight + analysis * batch.analysis_weight

    def of_waste_type(
        self, model_df: float, prior: Prior | None, model_error: ModelError
    ) -> Budget | None:
        """The variances behind the UTL, or None if there is no estimate of them."""
        if not self.batches:
            return None
        between, nuisance = self.between, self.nuisance(prior)
        if prior and prior.batch:
            between = updated(combine(prior.batch, nuisance), between, update=prior.update)
        model = Estimate(self.model_variance / self.batches, model_df)  # the average: Section 4.3
        if between is None or between.variance + model.variance == 0:
            return None
        groups = self._groups(nuisance, prior)
        sure = None if prior else self._sure()
        return Budget(self.batches, between, nuisance, model, model_error, groups, sure=sure)

    def _sure(self) -> Estimate | None:
        """The most of W that is a multiple of MSW alone, if the whole subtracts MSA."""
        if not self.sample_df or self.inverse > self.usual - 1e-9:
            return None
        weight = self.analysis_weight / self.batches / self.analysis_share
        return Estimate(self.sample_squares * weight, self.sample_df)

    def _groups(self, nuisance: Estimate, prior: Prior | None) -> Groups | None:
        """The batch means by their precision, if it differs."""
        if len(self.classes) < 2 or not nuisance.variance:
            return None
        analysis = self.analysis or ZERO
        if prior and prior.analysis.variance:
            analysis = updated(prior.analysis, self.analysis, update=prior.update)
        within = nuisance.variance * self.batches / self.sample_weight
        sample = max(within - analysis.variance * self.inverse, 0.0)
        each = np.array([*self.classes]) @ [sample, analysis.variance]
        if np.ptp(each) <= 1e-9 * each.max():
            return None
        counts, means, squares = np.array(
            [(c.batches, c.mean - self.mean, c.batch_squares) for c in self.classes.values()]
        ).T
        shares = each * self.batches / (each @ counts)
        return Groups(shares, counts, means, squares, (sample, analysis.variance))

    def nuisance(self, prior: Prior | None) -> Estimate:
        """W, the part of a batch mean's variance that sampling and analysis cause (D.8)."""
        within = self._of_sample_mean(self.inverse) if self.sample_df else None
        if prior:
            outside = prior.of_sample_mean(self.inverse, self.analysis)
            within = updated(outside, within, update=prior.update)
        within = within or (self.analysis or ZERO).times(self.inverse)
        return within.times(self.sample_weight / self.batches)

    def against_prior(self, prior: Prior) -> list[Comparison]:
        """Each level that the data can test, with the levels below it already updated."""
        if not self.batches:
            return []
        found = []
        if between := self.between:
            expected = combine(prior.batch or ZERO, self.nuisance(prior))
            found.append(
                Comparison("batch", expected, between, "equal" if prior.batch else "at least")
            )
        if within := self.within(self.usual):
            expected = prior.of_sample_mean(self.usual, self.analysis)
            found.append(Comparison("sample", expected, within))
        if self.analysis and prior.analysis.variance:
            found.append(Comparison("analysis", prior.analysis, self.analysis))
        elif self.analysis:
            greatest = prior.sample.times(1 / self.inverse)
            found.append(Comparison("analysis", greatest, self.analysis, "at most"))
        return found

    def against_pool(self, pool: "Record") -> list[Comparison]:
        """Whether other waste types are sampled and analysed as precisely as this one."""
        if not self.batches:
            return []
        found = []
        of_sample = pool.within(self.inverse) or (pool.analysis or ZERO).times(self.inverse)
        if self.between and of_sample.variance:
            least = of_sample.times(self.sample_weight / self.batches)
            found.append(Comparison("batch", least, self.between, "at least"))
        if (own := self.within(self.usual)) and (theirs := pool.within(self.usual)):
            found.append(Comparison("sample", theirs, own))
        if self.analysis and pool.analysis:
            found.append(Comparison("analysis", pool.analysis, self.analysis))
        return found

    def _of_sample_mean(self, inverse: float) -> Estimate:
        """σω² + σα²·``inverse`` (D.6), without bias. For balanced data it is MSW/a (D.18)."""
        pooled = Estimate(self.sample_squares / self.sample_df, self.sample_df)
        remainder = inverse - self.analysis_share / self.sample_df
        if abs(remainder) < 1e-9:
            return pooled
        found = combine(pooled, (self.analysis or ZERO).times(remainder))
        return Estimate(found.variance, max(found.df, 1) if found.variance else pooled.df)


_EMPTY = Record()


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
