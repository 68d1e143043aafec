"""Two sets of results or table cells, compared value by value."""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

RELATIVE = 1e-7
"""Numbers agree if they differ by no more than this share of the larger."""
NOISE = 1e-12
"""Or by this share of the largest number in their table column, for values that should be zero."""


class _Absent:
    def __repr__(self) -> str:
        return "nothing"


ABSENT = _Absent()


@dataclass(frozen=True)
class Difference:
    place: str
    old: Any
    new: Any

    def __str__(self) -> str:
        change = ""
        if _is_number(self.old) and _is_number(self.new):
            percent = f", {100 * (self.new - self.old) / abs(self.old):+.3g}%" if self.old else ""
            change = f" (by {self.new - self.old:+.3g}{percent})"
        return f"{self.place}: {_shown(self.old)} → {_shown(self.new)}{change}"


def leaves(value: Any, place: str = "") -> Iterator[tuple[str, Any]]:
    """Each scalar of a JSON value, with its path: ``values.boron.batches[2].mean``."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from leaves(item, f"{place}.{key}" if place else key)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from leaves(item, f"{place}[{index}]")
    else:
        yield place, value


def compare_values(old: Any, new: Any, *, tolerance: float = RELATIVE) -> list[Difference]:
    before, after = dict(leaves(old)), dict(leaves(new))
    pairs = ((p, before.get(p, ABSENT), after.get(p, ABSENT)) for p in before | after)
    return [Difference(place, a, b) for place, a, b in pairs if not _agree(a, b, tolerance, 0)]


def compare_tables(name: str, old: bytes, new: bytes) -> tuple[int, list[Difference]]:
    """The number of cells in ``old``, and those that differ. Columns only in ``new`` are passed."""
    before, after = _columns(old), _columns(new)
    found = []
    for key, cells in before.items():
        others = after.get(key, [])
        floor = NOISE * max((abs(cell) for cell in others if _is_number(cell)), default=0)
        for row in range(max(len(cells), len(others))):
            a, b = (column[row] if row < len(column) else ABSENT for column in (cells, others))
            if not _agree(a, b, RELATIVE, floor):
                found.append(Difference(f"{name}, row {row + 2}, column '{key[0]}'", a, b))
    return sum(map(len, before.values())), found


def _columns(content: bytes) -> dict[tuple[str, int], list[Any]]:
    csv.field_size_limit(2**31 - 1)  # a list of rows left out can be long
    text = content.decode("utf-8-sig", errors="replace")
    headers, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    seen: Counter[str] = Counter()
    columns = {}
    for index, header in enumerate(headers):
        seen[header] += 1
        columns[header, seen[header]] = [_cell(r[index]) if index < len(r) else "" for r in rows]
    return columns


def _cell(text: str) -> Any:
    """Only what the CSV writer makes of a float counts as one: labels such as 007 stay text."""
    try:
        return float(text) if repr(float(text)) == text and math.isfinite(float(text)) else text
    except ValueError:
        return text


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _agree(a: Any, b: Any, tolerance: float, floor: float) -> bool:
    if _is_number(a) and _is_number(b):
        return math.isclose(a, b, rel_tol=tolerance, abs_tol=floor)
    return bool(type(a) is type(b) and a == b)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return "null" if value is None else repr(value)
