"""Judging the batches of a waste type in the order of production: Sections 4.2 to 4.5."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.arrays import Flags, check_probability, finite
from analysis.core.choices import Method, ModelError
from analysis.core.layout import Layout
from analysis.methods.waps import best, limits
from analysis.methods.waps.best import Best
from analysis.methods.waps.limits import METHODS, Bound
from analysis.methods.waps.prior import Prior
from analysis.methods.waps.record import Record, single_batches

Status = Literal["accepted", "rejected", "not judged"]


@dataclass(frozen=True)
class Property:
    """One property's values and limit, on the scale of analysis."""

    values: ArrayLike
    limit: float | None = None
    model_variance: ArrayLike = 0.0
    """One number, or one for each batch."""
    model_df: float = math.inf
    prior: Prior | None = None


@dataclass(frozen=True)
class BatchResult:
    """One property of one batch. A limit is None if its variance cannot be estimated yet."""

    mean: float
    model_sd: float
    ucl: Bound | None
    running_utl: float | None
    """By the method that decides."""
    ucl_meets: Mapping[Method, bool | None]
    running_meets: Mapping[Method, bool | None]
    """None also while the record is too short for the running UTL to decide."""
    best_confidence: float | None
    """γmax of the UCL."""

    def meets(self, method: Method) -> bool | None:
        return all_met([self.ucl_meets[method], self.running_meets[method]])


@dataclass(frozen=True)
class Batch:
    label: Hashable
    candidate: bool
    status: Status
    in_record: bool
    results: Mapping[str, BatchResult]


@dataclass(frozen=True)
class WasteType:
    """One property over the final record."""

    utl: Bound | None
    meets: Mapping[Method, bool | None]
    best: Mapping[Method, Best]
    """Empty without a UTL and a limit."""
    utl_all_batches: Bound | None
    """The UTL with the rejected batches put back, if any were left out."""


@dataclass(frozen=True)
class Campaign:
    """The result of :func:`judge`. The batches are in the order of the layout."""

    batches: Sequence[Batch]
    waste_type: Mapping[str, WasteType]

    @property
    def in_record(self) -> Flags:
        return np.array([batch.in_record for batch in self.batches])


def all_met(outcomes: Collection[bool | None]) -> bool | None:
    """False if any test fails, and None if none could be made."""
    return False if False in outcomes else True if True in outcomes else None


def judge(
    properties: Mapping[str, Property],
    layout: Layout,
    *,
    confidence: float = 0.95,
    content: float = 0.95,
    method: Method = "unadjusted",
    model_error: ModelError = "shared",
    running_from: int = 5,
    keep_rejected: bool = False,
    candidates: Collection[Hashable] = (),
) -> Campaign:
    """Test each batch's UCL (equation 4) and running UTL, then the waste type's UTL (equation 5).

    Batches, samples and analyses are assumed independent and normal (equation 3). Each batch is
    added to the record for its tests, and stays unless some property fails. The running UTL can
    fail a batch once the record, with that batch, holds ``running_from``. ``candidates`` are each
    tested against the final record and never join it. Table 5.1 of Piepel & Cooley (2002), with a
    model variance of 0.04 on 40 df, gives their unadjusted limit of 0.300.
    """
    check_probability(confidence=confidence, content=content)
    if method not in METHODS:
        raise ValueError(f"method must be unadjusted or generalized, not {method!r}")
    apart = set(candidates)
    if not apart <= set(layout.groups):
        raise ValueError("every candidate must be a batch of the layout")
    rules = _Rules(confidence, content, method, model_error, running_from)
    singles = {name: _single_batches(given, layout) for name, given in properties.items()}
    records = dict.fromkeys(properties, Record())
    batches = {}
    for index, label in sorted(enumerate(layout.groups), key=lambda pair: pair[1] in apart):
        trial = {name: record.plus(singles[name][index]) for name, record in records.items()}
        results = {
            name: rules.batch(given, singles[name][index], trial[name])
            for name, given in properties.items()
        }
        met = all_met([result.meets(method) for result in results.values()])
        status: Status = "not judged" if met is None else "accepted" if met else "rejected"
        joins = label not in apart and (keep_rejected or status != "rejected")
        records = trial if joins else records
        batches[index] = Batch(label, label in apart, status, joins, results)
    made = [index for index, batch in batches.items() if not batch.candidate]
    waste_type = {
        name: rules.waste_type(given, records[name], [singles[name][index] for index in made])
        for name, given in properties.items()
    }
    return Campaign(tuple(batches[index] for index in sorted(batches)), waste_type)


def _single_batches(given: Property, layout: Layout) -> list[Record]:
    values, model = finite("values", given.values), finite("model_variance", given.model_variance)
    finite("limit", given.limit or 0.0)
    if values.shape != layout.sample_of_value.shape:
        raise ValueError("there must be one value for each label")
    if model.shape not in ((), (len(layout.groups),)) or (model < 0).any():
        raise ValueError("model_variance must be one number or one for each batch, not negative")
    return single_batches(values, layout, np.broadcast_to(model, len(layout.groups)))


def _meets(bound: Bound | None, limit: float | None) -> dict[Method, bool | None]:
    """Section B.4: compliance is demonstrated at or below the limit."""
    if bound is None or limit is None:
        return dict.fromkeys(METHODS)
    return {method: upper <= limit for method, upper in bound.upper_limit.items()}


@dataclass(frozen=True)
class _Rules:
    confidence: float
    content: float
    method: Method
    model_error: ModelError
    running_from: int

    def batch(self, given: Property, batch: Record, record: Record) -> BatchResult:
        limit, ucl, best_confidence = given.limit, None, None
        if budget := record.of_batch(batch, given.model_df, given.prior):
            ucl = limits.confidence_limit(batch.mean, budget, confidence=self.confidence)
            if limit is not None:
                best_confidence = best.of_mean(budget, self.method, limit - batch.mean)
        ucl_meets = _meets(ucl, limit)
        if ucl is None and limit is not None and batch.mean > limit:
            ucl_meets = dict.fromkeys(METHODS, False)  # any UCL would lie above the mean
        running, running_meets = self._running(given, record)
        model_sd = math.sqrt(batch.model_variance)
        return BatchResult(
            batch.mean, model_sd, ucl, running, ucl_meets, running_meets, best_confidence
        )

    def waste_type(self, given: Property, record: Record, made: Sequence[Record]) -> WasteType:
        utl, levels, whole = self._utl(given, record), {}, None
        if utl and given.limit is not None:
            margin = given.limit - utl.mean
            levels = {m: best.at_margin(utl.budget, m, margin, **self._levels) for m in METHODS}
        if len(made) > record.batches:
            whole = self._utl(given, reduce(Record.plus, made, Record()))
        return WasteType(utl, _meets(utl, given.limit), levels, whole)

    def _utl(self, given: Property, record: Record) -> Bound | None:
        budget = record.of_waste_type(given.model_df, given.prior, self.model_error)
        return limits.tolerance_limit(record.mean, budget, **self._levels) if budget else None

    def _running(
        self, given: Property, record: Record
    ) -> tuple[float | None, dict[Method, bool | None]]:
        """The other method only gives its verdict, which seldom needs its limit."""
        budget = record.of_waste_type(given.model_df, given.prior, self.model_error)
        if budget is None:
            return None, dict.fromkeys(METHODS)
        running = limits.running_limit(record.mean, budget, self.method, **self._levels)
        limit = given.limit
        if limit is None or record.batches < self.running_from:
            return running, dict.fromkeys(METHODS)

        def meets(method: Method) -> bool:
            if method == self.method:
                return running <= limit
            if method == "generalized" and (
                record.mean + limits.generalized_ceiling(budget, **self._levels) <= limit
            ):
                return True
            return limits.running_limit(record.mean, budget, method, **self._levels) <= limit

        return running, {method: meets(method) for method in METHODS}

    @property
    def _levels(self) -> dict[str, float]:
        return {"confidence": self.confidence, "content": self.content}
