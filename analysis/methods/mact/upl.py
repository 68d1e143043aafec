"""EPA's upper prediction limit (UPL), as its R package UPLforOAR computes it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special, stats

from analysis.core.arrays import Floats, check_probability
from analysis.methods.mact.limits import anova, check_runs
from analysis.methods.mact.units import Units

Distribution = Literal["normal", "lognormal", "skewed"]
DISTRIBUTIONS: tuple[Distribution, ...] = ("normal", "lognormal", "skewed")

_CRITICAL = float(special.ndtri(0.975))
_STEP = 1e-4
_STEPS = 20_000


@dataclass(frozen=True)
class Shape:
    """Bias-corrected skewness and excess kurtosis, and each one's size over its standard error."""

    skewness: float
    skewness_ratio: float
    kurtosis: float | None = None
    kurtosis_ratio: float | None = None

    @property
    def normal(self) -> bool:
        return max(self.skewness_ratio, self.kurtosis_ratio or 0) <= _CRITICAL


@dataclass(frozen=True)
class Prediction:
    """The result of :func:`prediction_limits`."""

    n: int
    mean: float
    sd: float | None
    limits: Mapping[Distribution, float]
    reasons: Mapping[Distribution, str]
    """Why each of the other distributions has no limit."""
    distribution: Distribution | None = None
    """The one that the shape of the runs points to. It takes three runs to tell."""
    shape: Shape | None = None
    log_shape: Shape | None = None
    skewed_exact: float | None = None
    """The skewed limit with the incomplete beta function in place of EPA's approximation."""

    @property
    def skewed_gap(self) -> float | None:
        """How far EPA's skewed limit lies above the exact one, as a share of that."""
        if "skewed" not in self.limits or self.skewed_exact is None:
            return None
        return self.limits["skewed"] / self.skewed_exact - 1


def prediction_limits(best: Units, *, confidence: float = 0.99, future_runs: int = 3) -> Prediction:
    """Bound the mean of ``future_runs`` more runs, taking all runs of ``best`` as one sample.

    The 21 made-up runs of UPLforOAR's tests give 2.207 (normal), 4.809 (lognormal) and 2.502
    (skewed). Units given as summaries have the normal limit only.
    """
    check_probability(confidence=confidence)
    check_runs(future_runs)
    table = anova(best)
    n, mean = int(best.runs.sum()), table.run_mean
    if not table.total_squares:
        reason = "the runs do not vary" if n > 1 else "there is only one value"
        return Prediction(n, mean, 0.0 if n > 1 else None, {}, dict.fromkeys(DISTRIBUTIONS, reason))
    sd = math.sqrt(table.total_squares / (n - 1))
    error, t = sd * math.sqrt(1 / n + 1 / future_runs), float(special.stdtrit(n - 1, confidence))
    limits: dict[Distribution, float] = {"normal": mean + t * error}
    if best.values is None:
        reason = "only summaries of the runs are given"
        return Prediction(n, mean, sd, limits, dict.fromkeys(DISTRIBUTIONS[1:], reason))

    values = np.concatenate(best.values)
    logs = np.log(values / mean) if values.min() > 0 else None
    shape, log_shape = _shape(values), None if logs is None else _shape(logs)
    reasons: dict[Distribution, str] = {}
    if logs is None:
        reasons["lognormal"] = "a run is zero, and has no logarithm"
    elif not 1e-24 < logs.var(ddof=1) < 100:
        reasons["lognormal"] = "the logarithms vary too much or too little for its series"
    else:
        limits["lognormal"] = mean * _lognormal(logs, confidence, future_runs)
    exact = None
    if shape is None or shape.kurtosis is None:
        reasons["skewed"] = "there are fewer than four runs"
    else:
        moved = _skewed_t(t, n, shape, confidence, _approximate_beta)
        exact = _skewed_t(t, n, shape, confidence, special.betainc)
        if moved is None:
            reasons["skewed"] = "EPA's search for its t finds none"
        else:
            limits["skewed"] = mean + moved * error
    skewed_exact = None if exact is None else mean + exact * error
    choice = _choice(shape, log_shape)
    return Prediction(n, mean, sd, limits, reasons, choice, shape, log_shape, skewed_exact)


def _shape(values: Floats) -> Shape | None:
    n = len(values)
    if n < 3 or not np.ptp(values):
        return None
    scores = (values - values.min()) / np.ptp(values)
    skewness = float(stats.skew(scores, bias=False))
    ratio = abs(skewness) / math.sqrt(6 * n * (n - 1) / ((n - 2) * (n + 1) * (n + 3)))
    if n == 3:
        return Shape(skewness, ratio)
    kurtosis = float(stats.kurtosis(scores, bias=False))
    # EPA's standard error. The textbook one has (n − 1)² for n² − 1.
    error = math.sqrt(24 * n * (n**2 - 1) / ((n - 2) * (n + 3) * (n - 3) * (n + 5)))
    return Shape(skewness, ratio, kurtosis, abs(kurtosis) / error)


def _choice(shape: Shape | None, log_shape: Shape | None) -> Distribution | None:
    """The scale that looks normal; the less skewed if both do. Three runs always look normal."""
    if shape is None:
        return None
    if log_shape is None or not log_shape.normal:
        return "normal" if shape.normal else "skewed"
    # Runs at just two levels are equally skewed on both scales, and rounding must not decide.
    less_skewed = shape.skewness_ratio < log_shape.skewness_ratio - 1e-9
    return "normal" if shape.normal and less_skewed else "lognormal"


def _lognormal(logs: Floats, confidence: float, runs: int) -> float:
    """Bhaumik and Gibbons's limit, with z from a Gram-Charlier series summed on EPA's grid."""
    n, v = len(logs), float(logs.var(ddof=1))
    w, excess = math.exp(v), math.expm1(v)
    skewness = math.sqrt(excess / runs) * (w + 2)
    # The textbook kurtosis has no divisor (w − 1)². EPA's values need it.
    kurtosis = (w**4 + 2 * w**3 + 3 * w**2 - 3) / (runs * excess**2) + 3 * (1 - 1 / runs)
    z = np.arange(-5, 5, 0.0101)
    series = 1 - skewness * (3 * z - z**3) / 6 + (kurtosis - 3) * (3 - 6 * z**2 + z**4) / 24
    running = np.cumsum(np.abs(series) * np.exp(-(z**2) / 2))
    quantile = float(z[np.argmax(running / running[-1] > confidence)])
    spread = math.sqrt(excess / runs + v / n + v**2 / (2 * (n - 1)))
    return math.exp(logs.mean() + v / 2) * (1 + quantile * spread)


def _skewed_t(
    start: float, n: int, shape: Shape, confidence: float, beta: Callable[..., Floats]
) -> float | None:
    """Step t from Student's until its probability, corrected for the shape, is the confidence."""
    g1, g2 = shape.skewness, shape.kurtosis or 0.0

    def miss(t: Floats) -> Floats:
        x = (n - 1) / (n - 1 + t**2)
        i1, i2, i3, i4 = (beta((n + shift) / 2, 0.5, x) for shift in (-1, 1, 3, 5))
        i5, i6 = (beta((n + shift) / 2, 1.0, x) for shift in (-1, 1))
        a = ((2 * n - 1) * i5 / 6 - (n - 1) * i6 / 3) / math.sqrt(2 * math.pi * n)
        b = (n - 1) * (i1 / 24 - (n + 2) * i2 / (12 * n) + (n + 4) * i3 / (24 * n))
        c = (n - 1) * (
            (2 * n + 5) * i1 / 72
            - (2 * n**2 + 5 * n + 8) * i2 / (24 * n)
            + (2 * n**2 + 5 * n + 12) * (i3 / (24 * n) - i4 / (72 * n))
        )
        return 1 - (i1 / 2 + g1 * a - g2 * b + g1**2 * c) - confidence

    if start < _STEP:
        return None
    direction = -1 if miss(np.array(start)) > 0 else 1
    for steps in np.split(np.arange(_STEPS), 20):
        t = start + direction * _STEP * steps
        t = t[t >= _STEP]
        reached = t[np.abs(miss(t)) < _STEP]
        if len(reached):
            return float(reached[0])
    return None


def _approximate_beta(a: float, b: float, x: Floats) -> Floats:
    """What EPA uses where the expansion has the incomplete beta function I(x; a, b)."""
    y = b * x / (1 - x)
    second = (
        (a**3 / 2 - 5 * a**2 / 3 + 3 * a / 2 - 1 / 3)
        - y * (3 * a**2 / 2 - 11 * a / 6 + 1 / 3)
        + y**2 * (3 * a / 2 - 1 / 6)
        - y**3 / 2
    )
    density = np.exp(a * np.log(y) - y - special.gammaln(a))
    correction = (a - 1 - y) / (2 * b) + second / (2 * b) ** 2
    return special.gammainc(a, y) * special.rgamma(a) + density * correction
