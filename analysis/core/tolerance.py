"""One-sided normal tolerance limits on a :class:`Budget`, by three methods.

``unadjusted`` and ``adjusted`` are equations 3.19 and 3.18 of Piepel & Cooley (2002); the first
is also equation 5 of Bryan, Piepel & Simpson (1996). ``generalized`` is in :mod:`.pivot`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core import noncentral_t, pivot
from analysis.core.arrays import Floats, check_probability
from analysis.core.budget import Budget
from analysis.core.choices import METHODS, Method


def noncentrality(n: ArrayLike, *, content: float, ratio: ArrayLike = 1.0) -> Floats:
    """δ = z·√n·ratio: equations 3.18e, and 3.19e with a ratio of 1."""
    return special.ndtri(content) * np.sqrt(n) * np.asarray(ratio)


def k_factor(
    n: ArrayLike, df: ArrayLike, *, confidence: float, content: float, ratio: ArrayLike = 1.0
) -> Floats:
    """The multiplier k: equations 3.18d and 3.19d. It is 2.911 for n = 10, df = 9 at 95%/95%."""
    check_probability(confidence=confidence, content=content)
    delta = noncentrality(n, content=content, ratio=ratio)
    return noncentral_t.quantile(confidence, df, delta) / np.sqrt(n)


def half_width(
    budget: Budget,
    method: Method,
    *,
    confidence: float,
    content: float,
    known_ratio: float | None = None,
) -> float:
    """The distance from the mean to the upper tolerance limit (equation 3.2)."""
    check_probability(confidence=confidence, content=content)
    if method == "generalized":
        return pivot.half_width(budget, confidence=confidence, content=content)
    total, ratio = budget.total, _ratio(budget, method, known_ratio)
    k = k_factor(budget.n, total.df, confidence=confidence, content=content, ratio=ratio)
    return float(k) * total.sd


def best_confidence(
    budget: Budget,
    method: Method,
    margin: float,
    *,
    content: float,
    known_ratio: float | None = None,
) -> float:
    """X*: the confidence at which the limit lies ``margin`` above the mean (Section 3.8)."""
    check_probability(content=content)
    if method == "generalized":
        return pivot.best_confidence(budget, margin, content=content)
    delta = noncentrality(budget.n, content=content, ratio=_ratio(budget, method, known_ratio))
    return float(noncentral_t.cdf(_t_value(budget, margin), budget.total.df, delta))


def best_content(
    budget: Budget,
    method: Method,
    margin: float,
    *,
    confidence: float,
    known_ratio: float | None = None,
) -> float | None:
    """Y*: the content at which the limit lies ``margin`` above the mean (Section 3.8).

    None for an adjusted limit with a ratio of zero, which does not depend on the content.
    """
    check_probability(confidence=confidence)
    if method == "generalized":
        return pivot.best_content(budget, margin, confidence=confidence)
    ratio = _ratio(budget, method, known_ratio)
    if ratio == 0:
        return None
    delta = noncentral_t.noncentrality_for(_t_value(budget, margin), budget.total.df, confidence)
    return float(special.ndtr(delta / (math.sqrt(budget.n) * ratio)))


def _t_value(budget: Budget, margin: float) -> float:
    return margin / budget.total.sd * math.sqrt(budget.n)


def _ratio(budget: Budget, method: Method, known_ratio: float | None) -> float:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if known_ratio is not None and not 0 < known_ratio <= 1:
        raise ValueError(f"known_ratio must be above 0 and at most 1, not {known_ratio}")
    if method == "unadjusted":
        return 1.0
    return budget.ratio if known_ratio is None else known_ratio
