"""Responses measured on nested samples, as the UTI and WAPS reports take them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from analysis.core.arrays import Floats
from analysis.core.layout import Layout
from analysis.document.text import listed
from analysis.errors import InputError
from analysis.inputs.messages import did_you_mean
from analysis.inputs.parameters import Df, Model, NonNegative, Number, TableSource
from analysis.inputs.reader import Reader
from analysis.inputs.sheet import Sheet

PRESETS = {
    # Piepel & Cooley (2002), Table 4.2 and Section 1.1
    "ihlw-boron": (8.35, "g/m²"),
    "ihlw-lithium": (4.78, "g/m²"),
    "ihlw-sodium": (6.67, "g/m²"),
    "ilaw-boron": (2.0, "g/m²"),
    "ilaw-sodium": (2.0, "g/m²"),
    "ilaw-silicon": (2.0, "g/m²"),
    "ilaw-vht": (50.0, "g/(m²·day)"),
}


class Response(Model):
    """One column to judge."""

    limit: Number | None = None
    """The specification limit, in original units. Without one there is no verdict."""
    preset: str | None = None
    """A named limit with its units, in place of `limit`."""
    units: str = ""
    """The original units, for captions."""
    transform: Literal["none", "ln", "already_ln"] = "none"
    """`ln` takes logarithms of the column; `already_ln` says that it holds them."""
    model_sd: NonNegative = 0.0
    """The standard deviation of the model's prediction, on the scale of analysis."""
    model_df: Df | None = None
    """The degrees of freedom of `model_sd`; `inf` if it is known exactly."""

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("preset") is None:
            return {} if given is None else given
        name = str(given["preset"]).lower()
        if name not in PRESETS:
            raise ValueError(
                f"there is no preset '{name}'.{did_you_mean(name, PRESETS)} "
                f"Choose {listed(list(PRESETS), most=20, last='or')}"
            )
        if given.get("limit") is not None:
            raise ValueError("give either limit or preset")
        limit, units = PRESETS[name]
        return {"units": units} | given | {"preset": name, "limit": limit}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model_sd and self.model_df is None:
            raise ValueError("model_sd needs model_df. Add it, or model_df: inf if it is known")
        if self.model_df is not None and self.model_df < 1:
            raise ValueError("model_df must be at least 1")
        if self.logged and self.limit is not None and self.limit <= 0:
            raise ValueError("limit must be above zero: give it in original units, not as a log")
        return self

    @property
    def logged(self) -> bool:
        return self.transform != "none"

    @property
    def analysis_limit(self) -> float | None:
        """The limit on the scale of analysis."""
        return math.log(self.limit) if self.logged and self.limit is not None else self.limit


@dataclass(frozen=True)
class NestedData:
    """Each response on its scale of analysis, and where each value was taken."""

    layout: Layout
    values: Mapping[str, Floats]


def check_responses(data: str | None, responses: Mapping[str, Response], group: str) -> None:
    """For a parameter model: data and responses come together, and no response is a role."""
    if data is not None and not responses:
        raise ValueError("data needs responses, such as responses: {boron: {limit: 8.35}}")
    if data is None and responses:
        raise ValueError("responses needs a table. Add data: with the file's name")
    for name in responses:
        if name in (group, "sample", "analysis"):
            raise ValueError(f"a response cannot be named {name}. Rename it, and use columns")


def read_nested(
    source: TableSource, responses: Mapping[str, Response], reader: Reader, group: str
) -> NestedData:
    sheet = reader.open(
        source,
        groups=[group, "sample"],
        labels=["analysis"],
        numbers=list(responses),
        optional=["sample", "analysis"],
    )
    layout = read_layout(sheet, group)
    values = {name: read_response(sheet, name, response) for name, response in responses.items()}
    sheet.finish()
    data = NestedData(layout, values)
    check_variation(data, responses, sheet.file, group)
    return data


def read_layout(sheet: Sheet, group: str) -> Layout:
    """The nesting under the roles ``group``, ``sample`` and ``analysis``.

    With no sample column each row is a sample. Replicate columns are a row's analyses, or the
    group's samples if each group has one row.
    """
    roles = [role for role in (group, "sample", "analysis") if sheet.has(role)]
    labels = {role: sheet.labels(role) for role in roles}
    if "analysis" in labels:
        sheet.unique(roles)
    if "sample" in labels:
        return Layout.of(labels[group], labels["sample"])
    one_row_each = len(set(labels[group])) == len(set(sheet.row_numbers))
    return Layout.of(labels[group], None if one_row_each else sheet.row_numbers)


def read_response(sheet: Sheet, name: str, response: Response) -> Floats:
    if response.transform == "ln":
        return np.log(sheet.numbers(name, sign="positive", because="to take its logarithm"))
    return sheet.numbers(name)


def check_variation(
    data: NestedData, responses: Mapping[str, Response], file: str, group: str
) -> None:
    """Refuse data that cannot show how much the groups vary."""
    if len(data.layout.groups) < 2:
        raise InputError(
            f"{file}: all rows have the same {group}, and a tolerance limit needs at least two. "
            f"Add data, or bind {group} to another column."
        )
    for name, values in data.values.items():
        spread = np.ptp(data.layout.group_means(values - values[0]))
        if spread <= 1e-14 * np.ptp(values) and not responses[name].model_sd:
            raise InputError(
                f"{file}: {name} has the same mean at every {group}, so its variation cannot be "
                "estimated. Give the values with more digits."
            )
