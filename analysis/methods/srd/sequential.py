"""Page's CUSUM on scores: a sequential test, which Rose & Scholz (1983) leave open in 5.5."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from analysis.core.arrays import Floats, finite, frozen
from analysis.methods.srd.procedures import check_alpha


@dataclass(frozen=True)
class Cusum:
    """The path of a CUSUM, and the threshold that it is held to."""

    path: Floats
    reference: float
    horizon: int
    threshold: float
    false_alarm_probability: float
    """Over the horizon. It is alpha, unless even a threshold of zero gives less."""
    first_alarm: int | None
    """The index of the first shipment at which the path is above the threshold, from 0."""


def cusum(
    scores: ArrayLike, *, alpha: float = 0.05, reference: float = 0.5, horizon: int | None = None
) -> Cusum:
    """Watch scores that are independent and standard normal if nothing is lost.

    The threshold makes ``alpha`` the chance of any alarm in ``horizon`` shipments, by default as
    many as there are scores. The CUSUM is quickest for a shift of twice ``reference``.
    """
    values = finite("scores", scores)
    check_alpha(alpha)
    if values.ndim != 1 or not len(values):
        raise ValueError("scores must be a list of at least one number")
    count = len(values) if horizon is None else horizon
    if count < len(values):
        raise ValueError("horizon must be at least the number of scores")
    if not 0.1 <= reference <= 3:
        raise ValueError("reference must be from 0.1 to 3")

    def excess(threshold: float) -> float:
        return math.log(false_alarm_probability(threshold, reference, count) / alpha)

    threshold, high = 0.0, 1.0
    if excess(0) > 0:
        while excess(high) > 0:
            high *= 2
        threshold = optimize.brentq(excess, 0, high)
    path = paths(values, reference)
    alarms = np.flatnonzero(path > threshold)
    achieved = false_alarm_probability(threshold, reference, count)
    first = int(alarms[0]) if len(alarms) else None
    return Cusum(frozen(path), reference, count, threshold, achieved, first)


def paths(scores: Floats, reference: float) -> Floats:
    """Wᵢ = max(0, Wᵢ₋₁ + zᵢ − k) from W₀ = 0, along the last axis."""
    sums = np.cumsum(scores - reference, axis=-1)
    return sums - np.minimum(np.minimum.accumulate(sums, axis=-1), 0)


def false_alarm_probability(threshold: float, reference: float, horizon: int) -> float:
    """The chance of an alarm within the horizon, with no simulation.

    The path is a Markov chain on zero, Gauss-Legendre nodes up to the threshold, and the alarm.
    """
    nodes, weights = special.roots_legendre(24 + 2 * math.ceil(threshold))
    nodes, weights = threshold * (nodes + 1) / 2, threshold * weights / 2
    centres = np.append(0, nodes)[:, None] - reference
    moves = np.hstack(
        [
            special.ndtr(-centres),
            weights * np.exp(-((nodes - centres) ** 2) / 2) / math.sqrt(2 * math.pi),
            special.ndtr(centres - threshold),
        ]
    )
    absorbed = np.eye(1, moves.shape[1], moves.shape[1] - 1)
    chain = np.vstack([moves / moves.sum(axis=1, keepdims=True), absorbed])
    return float(np.linalg.matrix_power(chain, horizon)[0, -1])
