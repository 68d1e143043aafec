"""The parts of a report that put its inputs and software on record."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from analysis import __version__, environment
from analysis.document.blocks import Block, Figure, Paragraph, Table, Title
from analysis.document.html import data_uri
from analysis.document.text import bold, clean, counted, listed, ref
from analysis.exhibits.tables import Shown, table
from analysis.inputs import artwork
from analysis.inputs.loading import Request, without_folders
from analysis.inputs.sheet import Reading

_MOST_RANGES = 30


def title_block(request: Request, title: str, subtitle: str) -> Title:
    document = request.parameters.document
    date = document.date.isoformat() if document.date else ""
    logo = request.files.get("document.logo")
    revision = document.revision and f"Revision {document.revision}"
    return Title(
        title=document.title or title,
        subtitle=subtitle,
        fields=[("Number", document.number), ("Revision", document.revision), ("Date", date)],
        signers=[("Prepared by", document.prepared_by), ("Reviewed by", document.reviewed_by)],
        date=date,
        reference=", ".join(filter(None, [document.number, revision])),
        paper=document.paper,
        header=document.header,
        draft=document.draft,
        logo=data_uri(*artwork.read_logo(logo)) if logo else "",
        fonts=[p.as_posix() for k, p in request.files.items() if k.startswith("document.fonts")],
    )


def exclusions(records: Sequence[Reading]) -> list[str]:
    """A sentence for page one if the preparer chose to exclude data."""
    count = sum(
        len(out.rows) for record in records for out in record.left_out if out.kind == "excluded"
    )
    if not count:
        return []
    return [f"The preparer excluded {counted(count, 'row')} of data; see {ref('rows-left-out')}."]


def readings(records: Sequence[Reading]) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(f"{bold(r.file)}: {counted(r.rows_used, 'row')} used. {' '.join(r.notes)}")
        for r in records
    ]
    rows = [
        (record.file, _ranges(out.rows), len(out.rows), out.reason)
        for record in records
        for out in record.left_out
    ]
    if rows:
        columns = ["File", "Rows", "Count", "Reason"]
        blocks.append(table("rows-left-out", "Rows left out.", columns, rows))
    elif records:
        blocks.append(Paragraph("No row was left out."))
    return blocks


def _ranges(numbers: Sequence[int]) -> Shown:
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    ]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = " … (the rest are in tables/rows-left-out.csv)" if len(texts) > _MOST_RANGES else ""
    return Shown(", ".join(texts), ", ".join(texts[:_MOST_RANGES]) + more)


def provenance(request: Request, exhibits: Sequence[Table | Figure]) -> list[Block]:
    files = [("parameters", request.path)] if request.path else []
    hashes = [(role, clean(p.name), _hash(p)) for role, p in [*files, *request.files.items()]]
    versions = ", ".join(f"{name} {version}" for name, version in environment.versions().items())
    blocks: list[Block] = [
        Paragraph(
            f"Made with Limitbook {__version__} on {environment.system()}, with {versions}. The "
            f"seed is {request.parameters.seed}."
        ),
        Paragraph(f"SHA-256 of Limitbook's source: {environment.source_hash()}"),
    ]
    if hashes:
        blocks.append(table("input-files", "Input files.", ["Role", "File", "SHA-256"], hashes))
    blocks.append(_parameters(request))
    traced: dict[str, list[str]] = {}
    for exhibit in exhibits:
        for function in exhibit.computed_by:
            traced.setdefault(function, []).append(exhibit.key)
    if traced:
        rows = [
            (function, Shown(" ".join(keys), listed([ref(key) for key in keys], most=12)))
            for function, keys in traced.items()
        ]
        caption = "Where the numbers are computed. Each function cites its equations."
        blocks.append(table("functions", caption, ["Function", "Used for"], rows))
    return blocks


def _hash(path: Path) -> str:
    return environment.sha256(path.read_bytes())


def _parameters(request: Request) -> Table:
    resolved = without_folders(request.parameters.model_dump(mode="json", exclude={"document"}))
    given = request.parameters.model_dump(mode="json", exclude_unset=True)
    given_keys = {key for key, _ in _leaves(given)}

    def origin(key: str) -> str:
        if any(f"{key}.".startswith(f"{name}.") for name in request.overrides):
            return "override"
        return "file" if key in given_keys else "default"

    overridden = without_folders({k: v for k, v in request.overrides.items() if "document" in k})
    rows = [(key, text, origin(key)) for key, text in _leaves(resolved | overridden)]
    return table("parameters", "Parameters as resolved.", ["Parameter", "Value", "From"], rows)


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        elif value not in (None, "", []):
            yield f"{prefix}{key}", _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {text}" for key, text in _leaves(value)) + "}"
    if isinstance(value, list):
        return ", ".join(f"[{_text(v)}]" if isinstance(v, list) else _text(v) for v in value)
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).lower() if isinstance(value, bool) else clean(str(value))
