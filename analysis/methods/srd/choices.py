"""Named options and bounds. They stand apart so that checking a file need not import SciPy."""

import math
from typing import Literal, get_args

Procedure = Literal["satterthwaite", "banerjee", "cochran", "sum"]
PROCEDURES: tuple[Procedure, ...] = get_args(Procedure)

ALPHAS = (0.1, 0.05, 0.025, 0.01, 0.005)
"""The false-alarm rates of Section 4.3.1."""
STANDARDIZED_LOSSES = tuple(step / 2 for step in range(11))
"""λ in Figures 4.9 to 4.17."""

POINTS = 4096
RUNS = 40_000
MOST_ESTIMATES = 200
"""Variance estimates in one simulated plan."""


def least_df(alpha: float) -> float:
    """With fewer df the critical value, which grows as (2α)^(−1/df), is beyond about 1e130."""
    return -math.log(2 * alpha) / 300
