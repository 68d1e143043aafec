"""A response on its scale of analysis and in its original units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.document.blocks import Table, Verdict
from analysis.document.numbers import beside, exact, resolving
from analysis.exhibits.tables import Column, Shown, table
from analysis.inputs.responses import Response

_LARGEST_EXPONENT = 700


@dataclass(frozen=True)
class Scale:
    """``spread`` is a standard deviation on the scale of analysis; it sets the digits shown."""

    name: str
    response: Response
    spread: float

    @property
    def units(self) -> str:
        """The units of analysis: "ln(g/m²)"."""
        if not self.response.logged:
            return self.response.units
        return f"ln({self.response.units})" if self.response.units else "natural log"

    @property
    def label(self) -> str:
        return f"{self.name}, {self.units}" if self.units else self.name

    def shown(self, value: float | None) -> Shown:
        return Shown.of(value, resolving(self.spread))

    def judged(self, value: float | None) -> Shown:
        """A value to compare with the limit, with enough digits to show which side it is on."""
        limit = self.response.analysis_limit
        if value is None or limit is None:
            return self.shown(value)
        return Shown(value, beside(value, limit, resolving(self.spread)))

    def original(self, value: float) -> Shown:
        """A value of the scale of analysis, in original units."""
        spread = self.spread
        if self.response.logged:
            value = math.exp(value) if value < _LARGEST_EXPONENT else math.inf
            spread *= value
        form, limit = resolving(spread), self.response.limit
        return Shown(value, form(value) if limit is None else beside(value, limit, form))

    def in_words(self, value: float) -> str:
        """ "1.168 g/m²"."""
        return f"{self.original(value).text} {self.response.units}".strip()

    @property
    def limit_in_words(self) -> str:
        assert self.response.limit is not None
        return f"{exact(self.response.limit)} {self.response.units}".strip()


def verdict_of(meets: bool | None) -> Verdict:
    return None if meets is None else "pass" if meets else "fail"


def responses_table(responses: Sequence[tuple[Scale, float | None, float]]) -> Table:
    """Each response is given with its model's standard deviation and df."""
    transforms = {"none": "as given", "ln": "logs taken", "already_ln": "logs as given"}
    rows = []
    for scale, model_sd, model_df in responses:
        response = scale.response
        predicted = "logs predicted" if response.logged else "predicted"
        rows.append(
            (
                *(scale.name, response.units or None, response.limit, response.preset),
                predicted if response.model else transforms[response.transform],
                scale.shown(response.analysis_limit),
                model_sd if response.model else response.model_sd,
                model_df if response.model or response.model_sd else None,
            )
        )
    above = ("On the scale of analysis",)
    columns = [
        *("Response", "Units", Column("Limit", exact), "Preset", "Analysed"),
        *(Column("Limit", above=above), Column("Model sd", above=above)),
        Column("Model df", exact, above),
    ]
    averaged = any(scale.response.model for scale, *_ in responses)
    notes = ["The sd of a property model is the root of its average variance." if averaged else ""]
    return table("responses", "Responses and specification limits.", columns, rows, notes=notes)
