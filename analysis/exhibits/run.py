"""A notebook's link to the pipeline: its parameters and data in, its blocks out."""

import dataclasses
import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display

from analysis.core.diagnostics import Check
from analysis.document import blocks
from analysis.document.blocks import Block, Figure, Finding, Results, Table
from analysis.document.html import block_html
from analysis.document.text import counted, listed, ref
from analysis.exhibits import record
from analysis.exhibits.tables import table
from analysis.inputs import loading

Blocks = Block | Iterable["Blocks"] | None


@dataclass(frozen=True)
class Summary:
    """What a report concludes: page one, and ``values`` in ``results.json``."""

    title: str
    subtitle: str
    finding: Finding
    values: Mapping[str, Any]
    checks: Sequence[Check] = field(default=())


class Run:
    """One run of a notebook. ``parameters`` and ``data`` are as the report's inputs give them."""

    def __init__(self, request: loading.Request) -> None:
        self.parameters: Any = request.parameters
        self.data, self._readings = request.read()
        self._request = request
        self._checks: Sequence[Check] = ()
        self._exhibits: dict[str, Table | Figure] = {}

    def rng(self, purpose: str = "") -> np.random.Generator:
        """A generator from the seed. Each purpose has its own, so none disturbs another."""
        stream = int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])
        return np.random.default_rng([self.parameters.seed, stream])

    def show(self, *items: Blocks) -> None:
        """Put blocks in the report. Lists are opened, and None is passed over."""
        for block in _flat(items):
            if isinstance(block, Table | Figure):
                self._exhibits[block.key] = block
            bundle = {blocks.MIME_TYPE: blocks.to_json(block), "text/html": block_html(block, {})}
            display(bundle, raw=True)

    def conclude(self, summary: Summary) -> None:
        """Show the title block and the finding, and record the results."""
        self._checks = summary.checks
        finding, document = summary.finding, self.parameters.document
        details, cautions = list(finding.details), list(finding.cautions)
        failed = [check.name for check in summary.checks if check.status == "failed"]
        if failed:
            named = listed([f"“{name}”" for name in failed])
            checks = f"{counted(len(failed), 'assumption check')} failed"
            cautions.append(f"{checks} ({ref('checks')}): {named}.")
        if self.parameters.notebook:
            cautions.append("This report ran the preparer's own notebook, not the installed one.")
        details += [*record.exclusions(self._readings), *filter(None, [document.note])]
        values = dict(_plain(summary.values))
        self.show(
            record.title_block(self._request, summary.title, summary.subtitle),
            dataclasses.replace(finding, details=details, cautions=cautions),
            Results(self.parameters.report, finding.verdict, values),
        )

    def data_record(self) -> list[Block]:
        """How each table was read, and every row that was left out."""
        return record.readings(self._readings)

    def checks(self) -> Table | None:
        """The assumption checks of the summary."""
        if not self._checks:
            return None
        rows = [(check.name, check.status, check.reason) for check in self._checks]
        note = "A significance test fails when p < 0.05. Passing does not prove an assumption."
        tested = any(check.p_value is not None for check in self._checks)
        return table(
            "checks",
            "Assumption checks.",
            ["Assumption", "Outcome", "Reason"],
            rows,
            notes=[note if tested else ""],
            most_rows=None,
        )

    def provenance(self) -> list[Block]:
        """Input hashes, parameters, versions, and the function behind each exhibit so far."""
        return record.provenance(self._request, list(self._exhibits.values()))


def start(report: str, variables: Mapping[str, Any]) -> Run:
    """Begin a notebook, given its ``globals()``.

    It reads ``parameter_file``, ``overrides`` and ``copies``. A variable named after a parameter,
    as ``papermill -p confidence 0.99`` makes, is an override too, and never passed over.
    """
    names = loading.report_module(report).Parameters.model_fields
    overrides = {name: variables[name] for name in names if name in variables}
    overrides |= variables.get("overrides") or {}
    path = variables.get("parameter_file")
    return Run(
        loading.load(
            Path(path) if path else None, overrides, copies=variables.get("copies"), report=report
        )
    )


def _flat(items: Iterable[Blocks]) -> Iterator[Block]:
    for item in items:
        if isinstance(item, Block):
            yield item
        elif isinstance(item, str):
            yield blocks.Paragraph(item)
        elif item is not None:
            yield from _flat(item)


def _plain(value: Any) -> Any:
    """Results as JSON holds them. It has no infinity, so infinite df become null."""
    if dataclasses.is_dataclass(value):
        value = {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value
