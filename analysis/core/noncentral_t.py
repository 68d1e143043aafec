"""The noncentral t distribution, with tails that never come back as NaN.

SciPy is accurate in the body of the distribution. Far out it returns NaN, as for
``cdf(-1, 1000, 23)``, or rounding noise. Those points are integrated here instead.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from analysis.core.arrays import Floats

_TRUSTED_TAIL = 1e-10
_MANY = 64


def cdf(t: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> Floats:
    """P(T ≤ t), with small relative error in the lower tail. ``df`` may be infinite."""
    t, df, noncentrality = _broadcast(t, df, noncentrality)
    result = np.array(special.nctdtr(df, noncentrality, t))
    doubtful = ~(result > _TRUSTED_TAIL)
    result[doubtful] = [
        _integrated_cdf(*point)
        for point in zip(t[doubtful], df[doubtful], noncentrality[doubtful], strict=True)
    ]
    return result


def sf(t: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> Floats:
    """P(T > t), with small relative error in the upper tail."""
    return cdf(np.negative(t), df, np.negative(noncentrality))


def quantile(probability: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> Floats:
    """The t at which :func:`cdf` equals ``probability``."""
    probability, df, noncentrality = _broadcast(probability, df, noncentrality)
    if not ((probability > 0) & (probability < 1)).all():
        raise ValueError("probability must be between 0 and 1")
    df = np.where(np.abs(df - 1) < 1e-12, 1, df)  # SciPy 1.16 is far too low at 1 + 4e-16
    result = np.full(df.shape, np.nan)
    if df.size >= _MANY:
        result = _secant(probability.ravel(), df.ravel(), noncentrality.ravel()).reshape(df.shape)
    rest = np.isnan(result)
    result[rest] = special.nctdtrit(df[rest], noncentrality[rest], probability[rest])
    if not np.isfinite(result).all():
        raise ValueError("the noncentral t quantile is out of range; there are too few df")
    return result


def noncentrality_for(t: float, df: float, probability: float) -> float:
    """The noncentrality at which P(T ≤ t) equals ``probability``."""

    def excess(noncentrality: float) -> float:
        if probability < 0.5:
            return float(cdf(t, df, noncentrality)) - probability
        return (1 - probability) - float(sf(t, df, noncentrality))

    reach = 1 + abs(t) / 4
    while excess(t - reach) < 0 or excess(t + reach) > 0:
        reach *= 2
    return optimize.brentq(excess, t - reach, t + reach, xtol=1e-13, rtol=1e-14)


def _broadcast(x: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> tuple[Floats, ...]:
    arrays = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (x, df, noncentrality)))
    if np.isnan(arrays[0]).any() or not np.isfinite(arrays[2]).all():
        raise ValueError("the argument and the noncentrality must be numbers")
    if not (arrays[1] > 0).all():
        raise ValueError("df must be positive")
    return tuple(arrays)


def _secant(probability: Floats, df: Floats, noncentrality: Floats) -> Floats:
    """Quantiles in about four evaluations of the cdf, where SciPy takes eleven. NaN if unsettled.

    The start treats Z − t·s as normal. On the normal scale the cdf is then almost a straight line.
    """
    z, result, left = special.ndtri(probability), np.full(df.shape, np.nan), np.arange(len(df))
    with np.errstate(all="ignore"):
        mean, variance = 1 - 1 / (4 * df), 1 / (2 * df)  # of s = √(χ²/df)
        a = mean**2 - z**2 * variance
        t = (noncentrality * mean + z * np.sqrt(a + variance * noncentrality**2)) / a
        slope = (mean + t * noncentrality * variance) / (1 + variance * t**2) ** 1.5
        excess = special.ndtri(special.nctdtr(df, noncentrality, t)) - z
        for _ in range(8):
            step = -excess / slope
            t = t + step
            settled = np.abs(excess) < 1e-9
            result[left[settled & np.isfinite(t)]] = t[settled & np.isfinite(t)]
            going = ~settled & np.isfinite(t)
            left, t, step, before = left[going], t[going], step[going], excess[going]
            excess = special.ndtri(special.nctdtr(df[left], noncentrality[left], t)) - z[left]
            slope = (excess - before) / step
    return result


def _integrated_cdf(t: float, df: float, noncentrality: float) -> float:
    """E[Φ(t·s − δ)] over s = √(χ²/df), by the trapezoid rule in ln s.

    The integrand has one peak. A few passes close in on the range where it is within e⁻⁵⁰ of
    that peak, and all sums are taken in logs.
    """
    if np.isinf(t):
        return float(t > 0)
    if df > 1e12:
        return float(special.ndtr(t - noncentrality))
    half = df / 2
    log_scale = np.log(2) + special.xlogy(half, half) - half - special.gammaln(half)
    low, high = -750 / min(df, 2), 12.0
    for _ in range(5):
        log_s, step = np.linspace(low, high, 4001, retstep=True)
        log_terms = special.log_ndtr(t * np.exp(log_s) - noncentrality)
        log_terms += log_scale + half * (2 * log_s - np.expm1(2 * log_s))
        peak = log_s[log_terms >= log_terms.max() - 50]
        low, high = peak[0] - step, peak[-1] + step
    return min(float(np.exp(special.logsumexp(log_terms)) * step), 1.0)
