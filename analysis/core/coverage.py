"""How often a tolerance limit really lies above a given point, at known true variances.

The grand mean is normal and independent of the variance estimates. So only the estimates are
simulated, and the normal tail is taken exactly. The half-width of each simulated data set is
read from a spline through exactly computed ones.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from analysis.core import pivot, tolerance
from analysis.core.arrays import Floats, check_probability
from analysis.core.budget import Budget
from analysis.core.choices import Method
from analysis.core.sampling import Simulated, sobol_points, variance_ratios
from analysis.core.satterthwaite import effective_df

POINTS = 4096


@dataclass(frozen=True)
class HalfWidths:
    """Simulated half-widths of one design, with one row for each independent set."""

    values: Floats

    def share_above(self, distance: float, mean_sd: float) -> Simulated:
        """How often the limit is at least ``distance`` above the true mean."""
        if mean_sd == 0:
            return Simulated.of((self.values >= distance).astype(float))
        return Simulated.of(special.ndtr((self.values - distance) / mean_sd))


def achieved_confidence(
    truth: Budget,
    method: Method,
    *,
    confidence: float,
    content: float,
    rng: np.random.Generator,
    known_ratio: float | None = None,
) -> Simulated:
    """The share of limits at or above the true ``content`` quantile, if ``truth`` is the truth.

    At the design of Piepel & Cooley (2002), Section 5, the adjusted 95%/95% limit achieves 0.79.
    """
    (widths,) = simulate_half_widths(
        [truth],
        method,
        confidence=confidence,
        content=content,
        rng=rng,
        known_ratios=None if known_ratio is None else [known_ratio],
    )
    return widths.share_above(special.ndtri(content) * truth.group_sd, truth.mean_sd)


def simulate_half_widths(
    truths: Sequence[Budget],
    method: Method,
    *,
    confidence: float,
    content: float,
    rng: np.random.Generator,
    known_ratios: Sequence[float] | None = None,
    points: int = POINTS,
) -> list[HalfWidths]:
    """Simulate each design's half-width. Designs with the same sizes share points and a spline."""
    check_probability(confidence=confidence, content=content)
    uniform = sobol_points(3, points, rng)
    alike = defaultdict(list)
    for index, truth in enumerate(truths):
        df = (truth.between.df, truth.nuisance.df, truth.model.df)
        present = (truth.nuisance.variance > 0, truth.model.variance > 0)
        alike[truth.n, df, present, truth.model_error].append(index)
    results: dict[int, HalfWidths] = {}
    for (_, df, _, _), members in alike.items():
        variances = np.array([_variances(truths[index]) for index in members])
        estimates = variances[:, None, None, :] * variance_ratios(uniform, df)
        ratios = None if known_ratios is None else np.take(known_ratios, members)[:, None, None]
        widths = many_half_widths(
            truths[members[0]],
            estimates,
            method,
            confidence=confidence,
            content=content,
            known_ratio=ratios,
        )
        results.update(zip(members, map(HalfWidths, widths), strict=True))
    return [results[index] for index in range(len(truths))]


def many_half_widths(
    like: Budget,
    estimates: Floats,
    method: Method,
    *,
    confidence: float,
    content: float,
    known_ratio: Floats | None = None,
) -> Floats:
    """Half-widths of data sets sized as ``like``, with G, W and M along the last axis."""
    if method == "generalized":
        return _generalized(like, estimates, confidence, content)
    between, nuisance, model = np.moveaxis(estimates, -1, 0)
    ratio = np.ones(1) if method == "unadjusted" else known_ratio
    if ratio is None:
        ratio = np.sqrt(np.maximum(between - nuisance, 0) / (between + model))
    df = effective_df(estimates[..., ::2], (like.between.df, like.model.df))
    return _k_factors(like.n, df, ratio, confidence, content) * np.sqrt(between + model)


def _variances(truth: Budget) -> tuple[float, float, float]:
    """G, W and M. A true W cannot exceed G, though an estimate can."""
    between = max(truth.between.variance, 1e-12 * truth.total.variance)
    return between, min(truth.nuisance.variance, between), truth.model.variance


def _k_factors(n: int, df: Floats, ratio: Floats, confidence: float, content: float) -> Floats:
    def exact(root_df: Floats, ratio: Floats) -> Floats:
        df = root_df**-2.0
        return tolerance.k_factor(n, df, confidence=confidence, content=content, ratio=ratio)

    return _through_spline(exact, np.minimum(df, 1e9) ** -0.5, ratio, (12, 16))


def _generalized(like: Budget, estimates: Floats, confidence: float, content: float) -> Floats:
    """The half-width scales with the data, so it depends on W/G and M/G alone."""
    between, nuisance, model = np.moveaxis(estimates, -1, 0)
    # It changes fastest near W = G, over a range that narrows as the df grow.
    spread = 3 * np.sqrt(2 / min(like.between.df, 1e9) + 2 / like.nuisance.df)

    def position(part: Floats, scale: float) -> Floats:
        return np.arcsinh(np.log(np.clip(part / between, 1e-12, 1e24)) / scale)

    def exact(x: Floats, y: Floats) -> Floats:
        w = np.exp(spread * np.sinh(x)) * nuisance.any()
        m = np.exp(4 * np.sinh(y)) * model.any()
        widths = pivot.rough_half_widths(like, w, m, confidence=confidence, content=content)
        return widths / np.sqrt(1 + m)

    scaled = _through_spline(exact, position(nuisance, spread), position(model, 4), (20, 10))
    return scaled * np.sqrt(between + model)


def _through_spline(
    exact: Callable[[Floats, Floats], Floats], x: Floats, y: Floats, counts: tuple[int, int]
) -> Floats:
    """``exact(x, y)`` at many points, from a grid over their range."""
    x, y = np.broadcast_arrays(x, y)
    axes = [
        np.linspace(values.min(), values.max(), count if np.ptp(values) > 1e-9 else 1)
        for values, count in zip((x, y), counts, strict=True)
    ]
    grid_x, grid_y = np.meshgrid(*axes, indexing="ij")
    table = np.arcsinh(exact(grid_x.ravel(), grid_y.ravel())).reshape(grid_x.shape)
    if table.size == 1:
        return np.full(x.shape, np.sinh(table.item()))
    if min(table.shape) == 1:
        axis = int(np.argmax(table.shape))
        return np.sinh(interpolate.CubicSpline(axes[axis], table.ravel())((x, y)[axis]))
    return np.sinh(interpolate.RectBivariateSpline(*axes, table).ev(x, y))
