"""The report as one self-contained HTML file."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from markupsafe import Markup

from analysis.document.html import block_html, inline
from analysis.render import pandoc
from analysis.render.assembly import Code, Heading, Item, Printout, Prose, Report, short_caption
from analysis.render.pages import template


def _code_joined(items: Sequence[Item]) -> Iterator[Item]:
    """Cells with nothing between them fold away as one."""
    for is_code, run in groupby(items, lambda item: isinstance(item, Code)):
        if is_code:
            yield Code("\n\n".join(item.source for item in run if isinstance(item, Code)))
        else:
            yield from run


def to_html(report: Report, *, csv_links: bool) -> str:
    prose = iter(pandoc.typeset_prose(report, "html", "--mathml", "--syntax-highlighting=none"))
    opening: list[Item] = [report.title, *([report.finding] if report.finding else [])]
    body = []
    for item in [*opening, *_code_joined(report.body)]:
        match item:
            case Heading(level, text, number, key):
                title = escape(f"{number} {text}".strip())
                body.append(f'<h{level + 1} id="{key}">{title}</h{level + 1}>')
            case Prose():
                body.append(next(prose))
            case Code(source):
                body.append(
                    f"<details><summary>Code</summary><pre>{escape(source)}</pre></details>"
                )
            case Printout(text):
                body.append(f"<pre>{escape(text)}</pre>")
            case _:
                body.append(block_html(item, report.labels, csv_links=csv_links))
    lists = {
        name: [(e.key, report.labels[e.key], Markup(inline(short_caption(e), {}))) for e in found]
        for name, found in (("Tables", report.tables), ("Figures", report.figures))
    }
    return template("report.html").render(
        title=report.title.title,
        headings=report.headings,
        lists=lists,
        body=Markup("\n".join(body)),
    )
