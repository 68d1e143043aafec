"""Half-widths before there are data, and the cheapest sampling plan: Sections 4 and 6.3."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core import coverage, tolerance
from analysis.core.arrays import Floats, frozen
from analysis.core.budget import Budget
from analysis.core.choices import Method, ModelError
from analysis.core.sampling import Simulated
from analysis.core.satterthwaite import ZERO, Estimate, effective_df


@dataclass(frozen=True)
class Design:
    """Sample sizes (n, m, r) and true standard deviations (σg, σs, σa, σm)."""

    times: int
    samples: int
    analyses: int
    time_sd: float
    sample_sd: float
    analysis_sd: float
    model_sd: float = 0.0
    model_df: float = math.inf

    def __post_init__(self) -> None:
        if self.times < 2 or min(self.samples, self.analyses) < 1 or not self.time_sd > 0:
            raise ValueError("a design needs two times, a sample, an analysis and time_sd above 0")

    @property
    def nuisance(self) -> float:
        """σs²/m + σa²/(mr)."""
        return (self.sample_sd**2 + self.analysis_sd**2 / self.analyses) / self.samples

    @property
    def ratio(self) -> float:
        """σg/σ2 (equation 3.16)."""
        return self.time_sd / math.sqrt(self.time_sd**2 + self.nuisance + self.model_sd**2)

    def budget(self, model_error: ModelError = "shared") -> Budget:
        """What data would show on average. With one sample a time, σs hides in σg."""
        n, m, r = self.times, self.samples, self.analyses
        visible = ZERO
        if m > 1:
            visible = Estimate(self.nuisance, n * (m - 1))  # Appendices D and F
        elif r > 1:
            visible = Estimate(self.analysis_sd**2 / r, n * (r - 1))  # Appendix E
        between = Estimate(self.time_sd**2 + self.nuisance, n - 1)
        return Budget(n, between, visible, Estimate(self.model_sd**2, self.model_df), model_error)


TABLE_4_1 = {
    "times": (10, 30, 50),
    "time_sd": (0.10, 0.25, 0.50),
    "samples": (1, 3),
    "sample_sd": (0.05, 0.10),
    "analyses": (1, 3),
    "analysis_sd": (0.05, 0.20, 0.50),
    "model_df": (20, 40),
    "model_sd": (0.20, 0.40),
}
"""The source's 864 designs, with the factors in the order in which Table I.1 runs through them."""


def grid(**levels: Iterable[float]) -> list[Design]:
    """Every combination of the given values of :class:`Design`'s fields."""
    combinations = itertools.product(*levels.values())
    return [Design(**dict(zip(levels, values, strict=True))) for values in combinations]  # type: ignore[arg-type]


@dataclass(frozen=True)
class HalfWidths:
    """The columns of Table I.1, and k*, with an entry for each design."""

    noncentrality: Floats
    sd: Floats
    df: Floats
    k: Floats
    half_width: Floats
    k_star: Floats


def half_widths(
    designs: Sequence[Design], *, adjusted: bool, confidence: float, content: float
) -> HalfWidths:
    """Equations 3.18 or 3.19 with every variance known, as in Section 4.

    The first design of Table 4.1 gives 0.561 unadjusted and 0.305 adjusted at 95%/95%.
    """
    n, time_sd, nuisance, model_sd, model_df = np.array(
        [(d.times, d.time_sd, d.nuisance, d.model_sd, d.model_df) for d in designs]
    ).T
    parts = np.column_stack([time_sd**2 + nuisance, model_sd**2])
    sd = np.sqrt(parts.sum(axis=1))  # 3.18c
    df = effective_df(parts, np.column_stack([n - 1, model_df]))  # 3.18f
    ratio = time_sd / sd if adjusted else np.ones(len(sd))
    k = tolerance.k_factor(n, df, confidence=confidence, content=content, ratio=ratio)
    delta = tolerance.noncentrality(n, content=content, ratio=ratio)
    return HalfWidths(*map(frozen, (delta, sd, df, k, k * sd, k * sd / time_sd)))


@dataclass(frozen=True)
class Rule:
    """How the data of a plan will be judged."""

    method: Method = "adjusted"
    confidence: float = 0.95
    content: float = 0.95
    model_error: ModelError = "shared"
    ratio_known: bool = False

    def half_width(self, design: Design) -> float:
        """The half-width if each estimate came out at its true value."""
        return tolerance.half_width(
            design.budget(self.model_error),
            self.method,
            confidence=self.confidence,
            content=self.content,
            known_ratio=design.ratio if self.ratio_known else None,
        )

    def chance_of_passing(self, design: Design, margin: float, *, seed: int) -> Simulated:
        """How often the limit stays within ``margin`` of the true mean."""
        budget = design.budget(self.model_error)
        (widths,) = coverage.simulate_half_widths(
            [budget],
            self.method,
            confidence=self.confidence,
            content=self.content,
            rng=np.random.default_rng(seed),  # the same points for each plan that is compared
            known_ratios=[design.ratio] if self.ratio_known else None,
        )
        above = widths.share_above(margin, budget.mean_sd)
        return Simulated(1 - above.value, above.standard_error)


@dataclass(frozen=True)
class Costs:
    """The cost of each sampling time, each sample and each analysis."""

    time: float
    sample: float
    analysis: float

    def of(self, design: Design) -> float:
        per_sample = self.sample + design.analyses * self.analysis
        return design.times * (self.time + design.samples * per_sample)


@dataclass(frozen=True)
class Plan:
    design: Design
    cost: float
    half_width: float
    chance_of_passing: Simulated


def cheapest_plan(
    largest: Design,
    rule: Rule,
    costs: Costs,
    margin: float,
    *,
    chance: float | None = None,
    least_times: int = 2,
    seed: int = 1,
) -> Plan | None:
    """The cheapest sizes, up to those of ``largest``, whose half-width is within ``margin``.

    Such a plan passes only about half the time, so ``chance`` can ask for a higher probability of
    demonstrating compliance as well. None if no plan is good enough. More times are taken never
    to hurt, which lets the search bisect.
    """

    def suffices(design: Design) -> bool:
        return rule.half_width(design) <= margin and (
            chance is None or rule.chance_of_passing(design, margin, seed=seed).value >= chance
        )

    best = None
    for m, r in itertools.product(range(1, largest.samples + 1), range(1, largest.analyses + 1)):
        sizes = range(least_times, largest.times + 1)
        designs = [replace(largest, times=n, samples=m, analyses=r) for n in sizes]
        cheaper = [d for d in designs if best is None or costs.of(d) < costs.of(best)]
        if cheaper and suffices(cheaper[-1]):
            best = cheaper[bisect_left(cheaper, True, hi=len(cheaper) - 1, key=suffices)]
    if best is None:
        return None
    passing = rule.chance_of_passing(best, margin, seed=seed)
    return Plan(best, costs.of(best), rule.half_width(best), passing)
