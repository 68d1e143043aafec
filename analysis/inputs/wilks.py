"""Parameters and data of the Wilks report."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from analysis.core.arrays import Flags, Floats, Ints
from analysis.document.text import counted
from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.messages import did_you_mean
from analysis.inputs.parameters import Level, Model, Number, OneOrMore, ReportParameters
from analysis.inputs.reader import Reader
from analysis.methods.wilks.sides import Side, ends

MOST_SIMULATED_RUNS = 5_000_000
_MOST_PLANS = 2_000
_NEED_DATA = ("limit", "units", "failed_runs", "runs_made")
_FAILED = (
    "For a run that failed, leave the cell empty and set failed_runs: worst, which counts it as "
    "worse than every result. Leaving the run out voids the guarantee."
)


def _name_alone(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


class Assumed(Model):
    """A distribution under which to judge robustness. With no shapes, its name alone will do."""

    name: str
    """A continuous distribution of scipy.stats, such as norm, uniform, gamma or weibull_min."""
    shapes: dict[str, Annotated[Number, Field(ge=-1000, le=1000)]] = {}
    """Its shape parameters by SciPy's names, such as {a: 2}. Location and scale do not matter."""


class Planning(Model):
    """The least number of runs for every combination of these. Each is one value or a list."""

    content: Annotated[list[Level], OneOrMore] = []
    """The contents. By default, the report's own."""
    confidence: Annotated[list[Level], OneOrMore] = []
    """The confidences. By default, the report's own."""
    rank: Annotated[list[Annotated[int, Field(ge=1, le=1000)]], OneOrMore] = []
    """The ranks. By default, 1 to 5 and the report's own."""
    outputs: Annotated[list[Annotated[int, Field(ge=1, le=100)]], OneOrMore] = []
    """How many outputs of each run are to be bounded at once. By default, one."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        size = math.prod(len(values) or 1 for _, values in self) * (1 if self.rank else 6)
        if size > _MOST_PLANS:
            raise ValueError(f"the grid has {size:,} plans; the limit is {_MOST_PLANS:,}")
        return self


class Comparison(Model):
    """Wilks' upper limit against deterministic sampling, on two models with known quantiles."""

    repeats: Annotated[int, Field(ge=100, le=100_000)] = 2000
    """How often Wilks' method is repeated under each kind of sampling."""


class Parameters(ReportParameters):
    """With no `data`, runs are planned. With none of these either, the source is regenerated."""

    confidence: Level = 0.95
    """β: how sure the statement is."""
    content: Level = 0.95
    """α: the share of the population that the limit bounds."""
    side: Side = "upper"
    """Which limit is wanted."""
    rank: Annotated[int, Field(ge=1, le=limits.ROWS)] | None = None
    """Which value is the limit, counting from the extreme. By default, the largest that holds."""
    limit: Annotated[list[Number], OneOrMore] | None = None
    """The specification limit: one number, or [low, high] if two-sided."""
    units: str = ""
    """The units of the values, for captions."""
    failed_runs: Literal["refuse", "worst"] = "refuse"
    """Whether an empty value is an error, or a failed run that counts as worse than any result."""
    runs_made: Annotated[int, Field(ge=1, le=limits.ROWS)] | None = None
    """How many runs were started. Any that the table lacks are then treated as failed runs."""
    distributions: Annotated[
        list[
            Annotated[Assumed, BeforeValidator(_name_alone, json_schema_input_type=Assumed | str)]
        ],
        OneOrMore,
        Field(max_length=6),
    ] = []
    """Shown beside those fitted to the data. With neither, the normal and uniform are shown."""
    credible_level: Level | None = None
    """The product of content and confidence to plan for (Section 4). By default, `content`."""
    margin_confidence: Level | None = None
    """γ, the confidence that the margin w is to give. By default, 1 − (1 − `content`)/10."""
    planning: Planning | None = None
    """Tabulate sample sizes over your own grid. It needs no data."""
    comparison: Comparison | None = None
    """Compare Wilks' method with the deterministic ones at your levels. It needs no data."""

    @property
    def published(self) -> bool:
        own = self.model_fields_set - ReportParameters.model_fields.keys()
        return self.data is None and not own

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        stray = [name for name in _NEED_DATA if name in self.model_fields_set]
        if self.data is None and stray:
            raise ValueError(f"{stray[0]} is given, but no table. Add data: with the file's name")
        if self.limit is not None and len(self.limit) != len(ends(self.side)):
            raise ValueError("limit must be one number, or [low, high] with side: two-sided")
        if self.limit and self.limit != sorted(set(self.limit)):
            raise ValueError("limit must be [low, high]. Put the lower number first")
        return self


@dataclass(frozen=True)
class Runs:
    """The runs that gave a value, those that failed, and the rows that may hide others."""

    values: Floats
    non_detects: Flags
    rows: Ints
    failed_rows: Ints
    missing: int
    """Runs that were made, but are not in the table."""
    blank_rows: int
    excluded_rows: int
    runs_per_row: int

    @property
    def failed(self) -> int:
        return len(self.failed_rows) + self.missing


def read(parameters: Parameters, reader: Reader) -> Runs | None:
    _check_distributions(parameters, reader.parameter_file)
    _check_comparison(parameters, reader.parameter_file)
    if parameters.data is None:
        return None
    sheet = reader.open(parameters, numbers=["value"], every_replicate=True)
    values, non_detects = sheet.censored("value", blank=math.inf)
    failed, rows = np.isinf(values), np.array(sheet.row_numbers, dtype=np.int64)
    if parameters.failed_runs == "refuse":
        for index in np.flatnonzero(failed):
            sheet.refuse(
                int(index),
                "value",
                "the cell is empty. Enter the value; or, if the run failed, set failed_runs: "
                "worst; or, if it was never made, exclude the row with a reason.",
            )
    try:
        left_out = sheet.finish().left_out
    except InputError as error:
        advice = [f"{sheet.file}: {_FAILED}"] if np.isnan(values).any() else []
        raise InputError(*error.problems, *advice) from None
    missing = _missing(parameters, len(values), reader.parameter_file)
    blank = sum(len(out.rows) for out in left_out if out.kind == "blank")
    excluded = sum(len(out.rows) for out in left_out if out.kind == "excluded")
    per_row = 1 + max(sheet.replicates)
    return Runs(
        values[~failed],
        non_detects[~failed],
        rows[~failed],
        rows[failed],
        missing,
        # Once the number of runs is known, any that these rows stood for count as failed.
        blank_rows=0 if parameters.runs_made else blank,
        excluded_rows=0 if missing >= excluded * per_row else excluded,
        runs_per_row=per_row,
    )


def _missing(parameters: Parameters, found: int, file: str) -> int:
    made = parameters.runs_made or found
    if made < found or (made > found and parameters.failed_runs == "refuse"):
        remedy = ", or set failed_runs: worst to count the rest as failed" * (made > found)
        raise InputError(
            f"{file}, runs_made: it is {made:,}, but the table has {counted(found, 'run')}. "
            f"Correct one of them{remedy}."
        )
    return made - found


def _check_distributions(parameters: Parameters, file: str) -> None:
    if not parameters.distributions:
        return
    from analysis.methods.wilks import distributions

    known, problems = distributions.families(), []
    for number, assumed in enumerate(parameters.distributions, start=1):
        try:
            distributions.named(assumed.name, assumed.shapes)
        except ValueError as problem:
            hint = did_you_mean(assumed.name, known) or " Use a name such as norm or gamma."
            remedy = "" if assumed.name in known else hint
            problems.append(f"{file}, distributions, entry {number}: {problem}.{remedy}")
    if problems:
        raise InputError(*problems)


def _check_comparison(parameters: Parameters, file: str) -> None:
    if parameters.comparison is None:
        return
    from analysis.methods.wilks.sizes import required_n

    n = required_n(
        content=parameters.content, confidence=parameters.confidence, rank=parameters.rank or 1
    )
    if n * parameters.comparison.repeats > MOST_SIMULATED_RUNS:
        raise InputError(
            f"{file}, comparison: {parameters.comparison.repeats:,} repeats of {n:,} runs are over "
            f"the limit of {MOST_SIMULATED_RUNS:,} runs. Lower repeats, the rank or the levels."
        )
