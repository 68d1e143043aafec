"""The max-min test of Rose & Scholz (1983), with the limits of error of its Section 2.1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from analysis.core import diagnostics, noncentral_t
from analysis.core.arrays import Flags, Floats, finite, frozen
from analysis.core.diagnostics import Check
from analysis.core.satterthwaite import effective_df
from analysis.methods.srd import procedures, scenarios
from analysis.methods.srd.choices import PROCEDURES, Procedure, least_df
from analysis.methods.srd.covariance import Errors


@dataclass(frozen=True)
class Decision:
    """The max-min test by one procedure."""

    critical_value: float
    p_value: float
    signals: bool
    threshold: float
    """The cumulative difference above which it signals."""
    detectable_loss: float
    """The total loss that it detects with the chosen power."""


@dataclass(frozen=True)
class Assessment:
    """A series of differences, tested one by one and as a whole."""

    differences: Floats
    errors: Errors
    alpha: float
    power: float
    limits_of_error: Floats
    cumulative: Floats
    cumulative_limits_of_error: Floats
    scores: Floats
    """Independent and standard normal, if nothing is lost."""
    statistic: float
    df: float
    """Satterthwaite's, and infinite if all variances are known."""
    decisions: Mapping[Procedure, Decision]
    expected_exceedances: float
    """How many differences would be above their limit of error, on average, with no loss."""
    sd_ignoring_correlation: float
    relative_discrepancy: float
    """RD: the share of the total's variance that comes from covariances."""
    alpha_ignoring_correlation: float
    """The true false-alarm rate of a test that leaves them out, with known variances."""

    @property
    def cumulative_difference(self) -> float:
        return float(self.cumulative[-1])

    @property
    def exceeds(self) -> Flags:
        return self.differences > self.limits_of_error

    @property
    def cumulative_exceeds(self) -> Flags:
        return self.cumulative > self.cumulative_limits_of_error


def assess(
    differences: ArrayLike, errors: Errors, *, alpha: float = 0.05, power: float = 0.9
) -> Assessment:
    """Test shipped minus received amounts for a loss.

    Errors are normal with mean zero, and the variance estimates are χ² and independent of each
    other and of the differences. With known variances all procedures are the test S of Section
    3.3. A loss of 3 with the variances and df of Figure A.7 has the statistic 1.936 on 25.7 df.
    """
    values = finite("differences", differences)
    procedures.check_alpha(alpha)
    if values.shape != (errors.n,):
        raise ValueError(f"there must be {errors.n} differences, one for each variance")
    if not 0.5 <= power < 1:
        raise ValueError(f"power must be at least 0.5 and below 1, not {power}")
    if errors.term_df.min() < least_df(alpha):
        raise ValueError("there are too few df: a critical value would overflow")
    cumulative, sd = values.cumsum(), errors.total_sd
    statistic = float(cumulative[-1]) / sd  # 4.1.2
    shares = errors.terms / errors.terms.sum()
    df = float(effective_df(shares, errors.term_df))  # Sections 4.2.1 and 5.3
    critical = procedures.critical_values(shares[None], errors.term_df, alpha).ravel().tolist()
    decisions = {
        name: Decision(
            critical_value=value,
            p_value=procedures.p_value(statistic, shares, errors.term_df, name),
            signals=statistic > value,
            threshold=value * sd,
            detectable_loss=_noncentrality(value, df, power) * sd,  # 4.2.1
        )
        for name, value in zip(PROCEDURES, critical, strict=True)
    }
    kept = 1.0 if errors.matrix is None else float(errors.variances.sum()) / sd**2  # Section 5.1
    return Assessment(
        differences=values,
        errors=errors,
        alpha=alpha,
        power=power,
        limits_of_error=frozen(2 * np.sqrt(errors.variances)),  # Section 2.1
        cumulative=frozen(cumulative),
        cumulative_limits_of_error=frozen(2 * np.sqrt(errors.cumulative_variances)),
        scores=frozen(errors.scores(values)),
        statistic=statistic,
        df=df,
        decisions=decisions,
        expected_exceedances=float(special.stdtr(errors.df, -2).sum()),
        sd_ignoring_correlation=sd * math.sqrt(kept),
        relative_discrepancy=1 - kept,
        alpha_ignoring_correlation=float(special.ndtr(special.ndtri(alpha) * math.sqrt(kept))),
    )


def _noncentrality(critical: float, df: float, power: float) -> float:
    """The λ at which a noncentral t exceeds the critical value with this probability."""
    if math.isinf(df):
        return critical + float(special.ndtri(power))  # 3.3.1
    limit = critical * math.sqrt(special.chdtri(df, 1 - power) / df)
    if limit > 1000:  # beside so large a λ, the numerator's own error no longer counts
        return limit
    # Above this, the numerator and the denominator each do their part with probability √power.
    each = math.sqrt(power)
    high = critical * math.sqrt(special.chdtri(df, 1 - each) / df) + special.ndtri(each)
    return optimize.brentq(
        lambda shift: float(noncentral_t.cdf(critical, df, shift)) - (1 - power), 0, min(high, 1100)
    )


def checks(result: Assessment) -> list[Check]:
    """Checks on the scores, after a loss in the least favourable pattern is fitted and removed."""
    errors = result.errors
    pattern = errors.whiten(scenarios.least_favourable(errors))
    pattern = pattern / np.linalg.norm(pattern)
    residuals = result.scores - pattern * (pattern @ result.scores)
    name, df = "Scatter matches the stated uncertainties", errors.n - 1
    scatter = Check(name, "not run", "It needs 2 shipments; there is 1")
    if df:
        squares = float(residuals @ residuals)
        tail = min(special.chdtr(df, squares), special.chdtrc(df, squares))
        side = "more" if squares > df else "less"
        scatter = Check.tested(name, f"χ² = {squares:.4g} on {df:,} df ({side} scatter)", 2 * tail)
    return [
        scatter,
        diagnostics.normality(residuals, name="Normal errors"),
        diagnostics.serial_correlation(residuals, name="No undeclared serial correlation"),
        Check.tested(
            "No significant gain, which would point to a bias",
            f"Lower tail at T = {result.statistic:.3g}",
            special.stdtr(result.df, result.statistic),
        ),
    ]
