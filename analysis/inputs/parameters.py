"""The parameters that every report has, and the types that a report's own are made of.

Values from a file arrive as text. A field must therefore have one type: ``float | str`` would
always be text, and ``Literal[1, 2]`` would never match.
"""

import codecs
import datetime
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from analysis.inputs import limits

DEFAULT_SEED = 1


def _probability(value: Any) -> float:
    text = str(value).strip()
    try:
        level = Decimal(text.removesuffix("%").strip())
        if text.endswith("%") or level > 1:
            level /= 100
        if 0 < float(level) < 1:
            return float(level)
    except (InvalidOperation, ArithmeticError):
        pass
    raise ValueError(f"{text} is not a level between 0 and 1. Write it as 0.95, 95 or 95%")


def _usual_level(level: float) -> float:
    if not 0.5 <= level <= 0.999999:
        raise ValueError(f"{level:.10g} is not from 50% to 99.9999%. Write 0.95 for 95%, not 0.05")
    return level


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _file_name(value: str) -> str:
    if re.search(r"[\x00-\x1f]", value):
        raise ValueError("a backslash in double quotes changed this path. Use single quotes")
    return value


def _encoding(value: str) -> str:
    try:
        b"a".decode(value, "ignore")
    except (LookupError, UnicodeError):
        raise ValueError(f"{value} is not an encoding. Try utf-8, cp1252 or cp1251") from None
    return codecs.lookup(value).name


def _delimiter(value: Any) -> Any:
    return {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}.get(
        str(value), value
    )


def _decimal(value: Any) -> Any:
    return {".": "point", ",": "comma"}.get(str(value), value)


def _moderate(value: float) -> float:
    if value and not 1 / limits.MAGNITUDE <= abs(value) <= limits.MAGNITUDE:
        raise ValueError(f"{value} is beyond {limits.MAGNITUDE:.0e} or its inverse. Change units")
    return value


OneOrMore = BeforeValidator(_as_list)
"""Lets a single value stand for a list of one: ``Annotated[list[float], OneOrMore]``."""

Probability = Annotated[
    float, BeforeValidator(_probability), WithJsonSchema({"type": ["number", "string"]})
]
Level = Annotated[Probability, AfterValidator(_usual_level)]
"""A confidence or content for an upper limit on normal data."""
Number = Annotated[float, AfterValidator(_moderate)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Df = Annotated[float, Field(gt=0, allow_inf_nan=True)]
FileName = Annotated[str, Field(min_length=1), AfterValidator(_file_name)]
Names = Annotated[list[str], OneOrMore, Field(min_length=1)]
RowRange = Annotated[str, Field(pattern=r"^\d{1,9}(-\d{1,9})?$")]


class Model(BaseModel):
    """Frozen, and strict about unknown keys. Each field's docstring is its documentation."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        ser_json_inf_nan="strings",
        defer_build=True,
    )

    def files(self) -> Iterator[tuple[str, str]]:
        """Each file that is named here or below, as (dotted parameter name, path as written)."""
        for name, value in self:
            entries = {name: value}
            if isinstance(value, dict | list):
                items = value.items() if isinstance(value, dict) else enumerate(value)
                entries = {f"{name}.{key}": item for key, item in items}
            for key, item in entries.items():
                if isinstance(item, Model):
                    yield from ((f"{key}.{inner}", path) for inner, path in item.files())
                elif name in FILE_PARAMETERS and isinstance(item, str):
                    yield key, item


FILE_PARAMETERS = ("data", "notebook", "logo", "fonts")


class Document(Model):
    """The title block and the page."""

    title: str | None = None
    """The report's title. Each report has a default."""
    number: str = ""
    """The document number, repeated on every page."""
    revision: str = ""
    """The revision, repeated on every page."""
    date: datetime.date | None = None
    """The date, as 2026-03-01. The day of the run is never printed."""
    prepared_by: str = ""
    """The name beside the first signature line."""
    reviewed_by: str = ""
    """The name beside the second signature line."""
    note: str = ""
    """A remark beside the finding, such as where the data come from."""
    paper: Annotated[Literal["letter", "a4"], BeforeValidator(lambda v: str(v).lower())] = "letter"
    """The paper size."""
    draft: bool = False
    """Whether each page is marked DRAFT."""
    header: str = ""
    """Text at the top of each page."""
    logo: FileName | None = None
    """A PNG or JPEG image for the first page."""
    fonts: Annotated[list[FileName], OneOrMore] = []
    """TrueType or OpenType files, for characters that the built-in fonts lack."""


class Exclusion(Model):
    """Rows to leave out, and why. The report lists them."""

    rows: Annotated[list[RowRange], OneOrMore] = []
    """Row numbers as a spreadsheet shows them, or ranges such as 7-9."""
    where: dict[str, Names] = {}
    """Or: the rows whose cells, by header, have these values."""
    reason: Annotated[str, Field(min_length=1)]
    """Why the rows are left out."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.rows) == bool(self.where):
            raise ValueError("give either rows or where")
        return self


class TableSource(Model):
    """A table, and how to read it."""

    data: FileName | None = None
    """The table: CSV, TSV, text, xlsx, xls or ods. The path starts at the parameter file."""
    sheet: str | None = None
    """The worksheet's name. Needed only if several sheets have the columns."""
    columns: dict[str, Names] = {}
    """The header of each role whose header is not its name. A list means replicate columns."""
    where: dict[str, Names] = {}
    """Keep only rows whose cells, by header, have these values. The report counts the rest."""
    exclude: Annotated[list[Exclusion], OneOrMore] = []
    """Rows to leave out, each entry with its reason."""
    fill_down: Annotated[list[str], OneOrMore] | None = None
    """Headers whose blank cells repeat the cell above. By default, group labels written once."""
    header_row: Annotated[int, Field(ge=1)] | None = None
    """The row of the headers. By default it is searched for."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """The encoding of a text file that is neither Unicode nor Windows-1252."""
    delimiter: Annotated[
        Literal["comma", "semicolon", "tab", "bar", "space"] | None, BeforeValidator(_delimiter)
    ] = None
    """What separates cells. By default, whatever reveals the headers."""
    decimal: Annotated[Literal["point", "comma"] | None, BeforeValidator(_decimal)] = None
    """The decimal mark. Needed only if the numbers leave it open, as 1,234 does."""

    @model_validator(mode="after")
    def _options_need_data(self) -> Self:
        stray = [name for name in TableSource.model_fields if getattr(self, name)]
        if self.data is None and stray:
            raise ValueError(f"{stray[0]} is given, but no table. Add data: with the file's name")
        return self


class _Heading(Model):
    report: str
    """Which report to make."""
    document: Document = Field(default_factory=Document)
    """The title block and the page."""


class ReportParameters(TableSource, _Heading):
    """What every report takes."""

    seed: Annotated[int, Field(ge=0)] = DEFAULT_SEED
    """Starts every simulation, so that a rerun gives the same numbers."""
    notebook: FileName | None = None
    """Your own notebook, to run in place of the installed one."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """Make a report for every combination of these values, by dotted parameter name."""
    for_each: Annotated[list[str], OneOrMore] = []
    """Make a report for every group of rows that has the same cells under these headers."""
