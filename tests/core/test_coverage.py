import numpy as np
import pytest
from scipy import stats

from analysis.core import coverage, tolerance
from analysis.core.budget import Budget
from analysis.core.choices import METHODS
from analysis.core.layout import Layout
from analysis.core.nested import nested_anova
from analysis.core.satterthwaite import Estimate

LEVELS = {"confidence": 0.95, "content": 0.95}
Z = stats.norm.ppf(0.95)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [2, 5, 200])
def test_an_exact_limit_achieves_its_confidence(method, n):
    truth, rng = Budget(n, Estimate(1, n - 1)), np.random.default_rng(1)
    found = coverage.achieved_confidence(truth, method, rng=rng, **LEVELS)
    assert found.value == pytest.approx(0.95, abs=5e-4)  # half the last digit that is shown


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "nuisance"), [(5, 0.2), (10, 0.9), (50, 0.9)])
def test_the_spline_gives_the_exact_half_widths(method, n, nuisance):
    df, rng = np.array([n - 1, n, 20]), np.random.default_rng(2)
    estimates = np.array([1, nuisance, 0.3]) * rng.chisquare(df, (4000, 3)) / df
    budgets = [Budget(n, *map(Estimate, row, df)) for row in estimates[:12]]
    found = coverage.many_half_widths(budgets[0], estimates, method, **LEVELS)[:12]
    assert found == pytest.approx(
        [tolerance.half_width(b, method, **LEVELS) for b in budgets], 3e-3
    )


def raw_campaigns(layout, rng, runs):
    """Nested data with σg, σs, σa = .25, .05, .20, and one model error of .20 for each campaign."""
    samples, values = len(layout.group_of_sample), len(layout.sample_of_value)
    for _ in range(runs):
        y = rng.normal(0, 0.25, len(layout.groups))[layout.group_of_value] + rng.normal(0, 0.20)
        y += rng.normal(0, 0.05, samples)[layout.sample_of_value] + rng.normal(0, 0.20, values)
        yield nested_anova(y, layout), 0.04 * rng.chisquare(40) / 40


@pytest.mark.parametrize("keep", [slice(None), np.arange(40) % 7 != 0], ids=["balanced", "ragged"])
def test_plain_simulation_of_raw_nested_data_confirms_the_fast_one(keep):
    layout = Layout.of(np.repeat(range(10), 4)[keep], np.tile([0, 0, 1, 1], 10)[keep])
    rng, runs = np.random.default_rng(3), 6000
    fits = list(raw_campaigns(layout, rng, runs))
    means = np.array([anova.mean for anova, _ in fits])
    g, w, m = np.array([(a.between.variance, a.nuisance.variance, m) for a, m in fits]).T
    df = (g + m) ** 2 / (g**2 / 9 + m**2 / 40)
    nuisance_df = np.median([anova.nuisance.df for anova, _ in fits])

    def classical(ratio):
        return stats.nct.ppf(0.95, df, Z * np.sqrt(10) * ratio) * np.sqrt((g + m) / 10)

    # The generalized limit covers when under 95% of its pivot lies below the true quantile.
    star = [
        v[:, None] * f / rng.chisquare(f, (runs, 1000))
        for v, f in [(g, 9), (w, nuisance_df), (m, 40)]
    ]
    gap = (Z * 0.25 - means)[:, None] - Z * np.sqrt(np.maximum(star[0] - star[1], 0))
    covered = {
        "unadjusted": means + classical(1) >= Z * 0.25,
        "adjusted": means + classical(np.sqrt(np.maximum(g - w, 0) / (g + m))) >= Z * 0.25,
        "generalized": stats.norm.cdf(gap / np.sqrt(star[0] / 10 + star[2])).mean(axis=1) <= 0.95,
    }
    sample_weight, analysis_weight = (weights.mean() for weights in layout.mean_weights())
    nuisance = 0.05**2 * sample_weight + 0.20**2 * analysis_weight
    truth = Budget(
        10, Estimate(0.25**2 + nuisance, 9), Estimate(nuisance, nuisance_df), Estimate(0.04, 40)
    )
    for method, hits in covered.items():
        fast = coverage.achieved_confidence(truth, method, rng=rng, **LEVELS)
        assert fast.value == pytest.approx(hits.mean(), abs=4 * hits.std() / np.sqrt(runs)), method
