"""A response on its scale of analysis and in its original units."""

import math
from dataclasses import dataclass

from analysis.document.numbers import beside, exact, resolving
from analysis.exhibits.tables import Shown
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
