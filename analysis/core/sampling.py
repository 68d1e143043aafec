"""Scrambled Sobol points in independent sets, whose spread gives a standard error."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.stats import qmc

from analysis.core.arrays import Floats

SETS = 8


@dataclass(frozen=True)
class Simulated:
    """A simulated mean and its standard error."""

    value: float
    standard_error: float

    @classmethod
    def of(cls, outcomes: Floats) -> "Simulated":
        """From outcomes with one row for each independent set."""
        means = outcomes.mean(axis=1)
        return cls(float(means.mean()), float(means.std(ddof=1) / np.sqrt(len(means))))


def sobol_points(dimensions: int, points: int, rng: np.random.Generator) -> Floats:
    """Uniform points strictly inside the cube, with shape (set, point, dimension)."""
    per_set, rest = divmod(points, SETS)
    if rest or per_set < 1 or per_set & (per_set - 1):
        raise ValueError(f"points must be a power of two, at least {SETS}")
    sets = [qmc.Sobol(dimensions, rng=rng).random(per_set) for _ in range(SETS)]
    return np.array(sets) + 2.0**-31  # the middle of each cell of the 30-bit grid


def variance_ratios(uniform: Floats, df: ArrayLike) -> Floats:
    """χ²(df)/df at the given probabilities: an estimate over its true variance. 1 if df is ∞.

    ``df`` has an entry for each position on the last axis.
    """
    columns = np.moveaxis(np.asarray(uniform, dtype=float), -1, 0)
    each = zip(columns, np.broadcast_to(df, len(columns)), strict=True)
    ratios = [_ratios(column.tobytes(), float(own)).reshape(column.shape) for column, own in each]
    return np.stack(ratios, axis=-1)


@lru_cache(maxsize=32)
def _ratios(uniform: bytes, df: float) -> Floats:
    """The quantile is slow, and the responses of one report ask for the same ones."""
    points = np.frombuffer(uniform)
    return np.ones_like(points) if np.isinf(df) else special.gammaincinv(df / 2, points) / (df / 2)


def generator(seed: int, purpose: str = "") -> np.random.Generator:
    """A generator from the seed. Each purpose has its own, so none disturbs another."""
    stream = int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])
    return np.random.default_rng([seed, stream])
