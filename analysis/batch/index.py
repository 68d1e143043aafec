"""``index.html``: every report in the output folder, with its verdict and finding."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any
from urllib.parse import quote

from analysis.batch import manifest
from analysis.batch.store import Store
from analysis.document.text import counted
from analysis.errors import InputError
from analysis.render.pages import template

_LINKS = {
    "report.html": "HTML",
    "report.pdf": "PDF",
    "report.docx": "Word",
    "tables.xlsx": "Tables",
    "results.json": "JSON",
}
_OURS = b'<meta name="generator" content="Limitbook">'


def write(store: Store, unfinished: Collection[str]) -> None:
    """``unfinished`` names the reports that this run could not bring up to date."""
    path = store.folder / "index.html"
    with store.locked("index.html"):
        earlier = path.read_bytes() if path.exists() else None
        if earlier is not None and _OURS not in earlier:
            raise InputError(f"{path} was not written by Limitbook, and is kept. Move it away.")
        names = sorted((entry.name for entry in store.folder.iterdir()), key=_natural)
        entries = [entry for name in names if (entry := _entry(store, name, name in unfinished))]
        verdicts = Counter(entry["verdict"] for entry in entries)
        tally = (
            f"{counted(len(entries), 'report')}: {verdicts['pass']} pass, {verdicts['fail']} fail, "
            f"{verdicts[None]} with no verdict."
        )
        page = template("index.html").render(title="Reports", tally=tally, entries=entries).encode()
        if page != earlier:
            store.write(path, page)


def _entry(store: Store, name: str, unfinished: bool) -> dict[str, Any] | None:
    try:
        record = manifest.read(store.folder / name)
    except InputError:
        return None
    outdated = unfinished or store.failed_notebook(name).exists()
    return {
        "name": name,
        "title": record.title,
        "reference": record.reference,
        "report": record.report,
        "verdict": record.verdict,
        "finding": record.finding,
        "cautions": counted(len(record.cautions), "caution") if record.cautions else "",
        "warning": "The last run failed; this is the earlier report." if outdated else "",
        "links": [
            (label, f"{quote(name)}/{file}")
            for file, label in _LINKS.items()
            if file in record.files
        ],
    }


def _natural(name: str) -> list[str | int]:
    """Batch 2 before batch 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
