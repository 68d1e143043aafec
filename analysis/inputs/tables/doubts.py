"""What may bear on the values, but is not sure enough to stop a run. Page one names it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from analysis.document.text import listed
from analysis.inputs.tables import units
from analysis.inputs.tables.cells import letters, text_of
from analysis.inputs.tables.header import AGAIN, DERIVED, words
from analysis.inputs.tables.patterns import lazy
from analysis.inputs.tables.quantities import Statements
from analysis.inputs.tables.unused import Unused

_BEFORE_UNITS = lazy(r"(?i)(?:\bin |\bunits?\b(?: are)?\W*|[(\[]|, )(?=([^()\[\],;]+))")


def further_replicates(unused: Unused, roles: Mapping[str, Sequence[int]]) -> Iterator[str]:
    """Unused columns that are named like a role's own, or not at all, and are of its size."""
    header = unused.rows.header
    for role, used in roles.items():
        stems = {_stem(header.full_name(column)) for column in used}
        found: list[int] = []
        for column in unused.columns:
            name = header.full_name(column)
            follows = column - 1 in (*used, *found)
            nameless = follows and not _stem(name) and not DERIVED.search(name.lower())
            alike = header.units(column) in ("", header.units(used[0]))
            if alike and (nameless or _stem(name) in stems - {""}):
                size, own = _size(unused, column), _size(unused, used[0])
                found += [column] * (0 < size <= 3 * own and own <= 3 * size)
        if found:
            names = [
                f"“{n}”" if (n := header.full_name(c)) else f"column {letters(c)}" for c in found
            ]
            yield (
                f"Not used, but like further replicates of {role}: {listed(names, most=6)}. List "
                "them under columns if they are, or under ignore_columns if not."
            )


def _stem(name: str) -> str:
    """B, of B.1, B dup and B Rep 2 (g/L)."""
    phrase = AGAIN.sub("", " ".join(words(units.split(name)[0])))
    return re.sub(r"^unnamed \d+$|\b\d$|(?<= )[a-f]$", "", phrase.strip()).strip()


def _size(unused: Unused, column: int) -> float:
    return median([abs(n) for n in unused.rows.sizes(column) if n] or [0.0])


def units_in_prose(statements: Statements, columns: Sequence[int], wanted: str) -> Iterator[str]:
    """A title or a footnote with other units, where the columns state none."""
    rows = statements.rows
    title = rows.header.row - rows.header.height
    prose = [(n, " ".join(map(text_of, row))) for n, row in rows.header.candidate.top if n <= title]
    prose += [(o.rows[0], o.reason) for o in rows.left_out if o.reason.startswith("Footnote")]
    if not prose or all(statements.of_column(c) or c in statements.columns for c in columns):
        return
    for number, text in prose:
        for found in _units_in(text):
            if units.conversion(found, wanted) not in (None, units.SAME):
                yield (
                    f"Row {number} of the table mentions {found}, but the values are taken to be "
                    f"in {wanted}. Say which holds with units_of."
                )


def _units_in(text: str) -> Iterator[str]:
    for rest in (text, *_BEFORE_UNITS.findall(text)):
        starts = (" ".join(rest.split()[:count]).rstrip(".:") for count in (3, 2, 1))
        plain = (s for s in starts if (parsed := units.parse(s)) and not parsed.basis)
        if (found := next(plain, "")) and (rest is not text or found == text.strip()):
            yield found
