import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from analysis.core import pivot, tolerance
from analysis.core.budget import Budget
from analysis.core.choices import METHODS
from analysis.core.satterthwaite import Estimate, combine, gaylor_hopper

LEVELS = {"confidence": 0.95, "content": 0.95}


@st.composite
def budgets(draw):
    n = draw(st.integers(4, 60))
    nuisance = Estimate(draw(st.sampled_from([0, 0.1, 0.9])), 2 * n)
    return Budget(n, Estimate(1, n - 1), nuisance, Estimate(draw(st.sampled_from([0, 0.3, 4])), 20))


@pytest.mark.parametrize("n", [2, 3, 10, 1000])
def test_with_one_variance_the_generalized_limit_is_the_classical_one(n):
    k = stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.95) * np.sqrt(n)) / np.sqrt(n)
    assert pivot.half_width(Budget(n, Estimate(4, n - 1)), **LEVELS) == pytest.approx(2 * k, 1e-6)


@pytest.mark.parametrize(("model_error", "weight"), [("shared", 1), ("independent", 0.1)])
def test_the_generalized_limit_is_the_quantile_of_its_pivot(model_error, weight):
    rng, size = np.random.default_rng(1), 2_000_000
    g, w, m = (v * df / rng.chisquare(df, size) for v, df in [(1, 9), (0.6, 10), (0.4, 40)])
    draws = rng.normal(size=size) * np.sqrt(g / 10 + weight * m)
    draws += stats.norm.ppf(0.95) * np.sqrt(np.maximum(g - w, 0))
    budget = Budget(10, Estimate(1, 9), Estimate(0.6, 10), Estimate(0.4, 40), model_error)
    share = np.mean(draws <= pivot.half_width(budget, **LEVELS))
    assert share == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / size))


def test_the_quadrature_is_good_to_more_digits_than_are_shown():
    """Against adaptive integration across the kink, with the model variance known."""
    width = pivot.half_width(Budget(6, Estimate(1, 5), Estimate(0.8, 6), Estimate(0.2)), **LEVELS)
    z, chi5, chi6 = stats.norm.ppf(0.95), stats.chi2(5), stats.chi2(6)

    def given_w(u):
        w = 0.8 * 6 / u

        def at(x):
            g = 5 / x
            shifted = width - z * np.sqrt(np.maximum(g - w, 0))
            return stats.norm.cdf(shifted / np.sqrt(g / 6 + 0.2)) * chi5.pdf(x)

        kink = min(5 / w, 150)
        return sum(integrate.tanhsinh(at, *ends).integral for ends in [(0, kink), (kink, 200)])

    total = integrate.quad(lambda u: given_w(u) * chi6.pdf(u), 0, 80, epsabs=1e-9)[0]
    assert total == pytest.approx(0.95, abs=1e-7)


@settings(max_examples=15)
@given(budgets(), st.sampled_from(METHODS), st.floats(0.6, 0.9999), st.floats(0.6, 0.9999))
def test_best_levels_return_the_levels_of_the_limit(budget, method, confidence, content):
    width = tolerance.half_width(budget, method, confidence=confidence, content=content)
    best = tolerance.best_confidence(budget, method, width, content=content)
    assert 1 - best == pytest.approx(1 - confidence, rel=1e-6)
    best = tolerance.best_content(budget, method, width, confidence=confidence)
    assert 1 - best == pytest.approx(1 - content, rel=1e-6)


@settings(max_examples=15)
@given(budgets(), st.sampled_from(METHODS), st.sampled_from([1e-30, 1e-8, 1e20]))
def test_half_widths_scale_with_the_data(budget, method, unit):
    parts = (part.times(unit**2) for part in (budget.between, budget.nuisance, budget.model))
    scaled = tolerance.half_width(Budget(budget.n, *parts), method, **LEVELS)
    assert scaled / unit == pytest.approx(tolerance.half_width(budget, method, **LEVELS), rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("margin", "expected"), [(1e4, 1), (-1e4, 0)])
def test_a_far_limit_gives_a_probability_and_not_nan(method, margin, expected):
    budget = Budget(200, Estimate(1, 199), Estimate(0.1, 200), Estimate(0.1, 40))
    assert tolerance.best_confidence(budget, method, margin, content=0.95) == pytest.approx(
        expected
    )
    assert tolerance.best_content(budget, method, margin, confidence=0.95) == pytest.approx(
        expected
    )


def test_satterthwaite_for_a_difference():
    assert combine(Estimate(3, 9), Estimate(-1, 4)).df == pytest.approx(2**2 / (9 / 9 + 1 / 4))
    assert combine(Estimate(1, 9), Estimate(-2, 4)).variance == 0


@pytest.mark.parametrize(
    ("positive_df", "negative_df", "level"),
    [(9, 2, 0.975), (30, 15, 0.975), (18, 2, 0.99), (50, 10, 0.99)],
)
def test_gaylor_hopper_thresholds(positive_df, negative_df, level):
    critical, negative = stats.f.ppf(level, negative_df, positive_df), Estimate(1, negative_df)
    assert gaylor_hopper(Estimate(1.001 * critical, positive_df), negative)
    assert not gaylor_hopper(Estimate(0.999 * critical, positive_df), negative)
