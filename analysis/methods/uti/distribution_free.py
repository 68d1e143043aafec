"""The limit of Section 2.5: an order statistic of the times, with no assumed shape."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.choices import SIGNS, End, Side, ends
from analysis.methods.wilks import sizes

Points = Mapping[End, Floats]
"""For each end, one value for each time. The times are independent."""


@dataclass(frozen=True)
class DistributionFree:
    """The result of :func:`limits`. With too few times the rank is 0, and there are no limits."""

    needed: int
    """The fewest times that give a limit."""
    rank: int
    """Counting from the extreme."""
    confidence: float
    """What that rank really has."""
    ends: Mapping[End, float]


def limits(points: Points, *, confidence: float, content: float, side: Side) -> DistributionFree:
    """At 95%/95% one limit needs 59 times."""
    n = len(points[ends(side)[0]])
    needed = sizes.required_n(content=content, confidence=confidence, side=side)
    rank = sizes.largest_rank(n, content=content, confidence=confidence, side=side)
    if not rank:
        return DistributionFree(needed, 0, 0.0, {})
    exact = sizes.achieved_confidence(n, content=content, rank=rank, side=side)
    return DistributionFree(needed, rank, exact, at_rank(points, rank, side))


def at_rank(points: Points, rank: int, side: Side) -> dict[End, float]:
    """For each end, the order statistic of that rank, counting from the extreme."""
    return {e: float(np.sort(points[e])[-rank if e == "upper" else rank - 1]) for e in ends(side)}


def best_levels(
    points: Points, limit: Mapping[End, float], *, confidence: float, content: float, side: Side
) -> tuple[float, float]:
    """X* and Y*, from the first rank that is within the specification ``limit``."""
    n = len(points[ends(side)[0]])
    rank = 1 + max(int((SIGNS[end] * (points[end] - at) > 0).sum()) for end, at in limit.items())
    return (
        sizes.achieved_confidence(n, content=content, rank=rank, side=side),
        sizes.achieved_content(n, confidence=confidence, rank=rank, side=side),
    )
