"""The report as PDF/A, by Typst, with no system font and no clock."""

import base64
import re
import shutil
import tempfile
import unicodedata
from importlib.util import find_spec
from pathlib import Path

import typst

from analysis.errors import InputError, LimitbookError
from analysis.render.assembly import Report
from analysis.render.typst_markup import to_typst

_FALLBACK_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


def to_pdf(report: Report, folder: Path) -> bytes:
    """``folder`` is where the notebook ran, which is where its extra fonts are found from."""
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        fonts = gather_fonts(report, folder, root)
        extra = [] if not report.title.fonts else _families(root / "fonts" / "extra")
        logo = None
        if report.title.logo:
            kind, _, encoded = report.title.logo.removeprefix("data:image/").partition(";base64,")
            logo = "logo.png" if kind == "png" else "logo.jpg"
            (root / logo).write_bytes(base64.b64decode(encoded))
        for figure in report.figures:
            (root / f"{figure.key}.svg").write_bytes(figure.svg.encode())
        (root / "report.typ").write_bytes(to_typst(report, logo, extra).encode())
        try:
            return typst.compile(
                root / "report.typ",
                root=root,
                font_paths=fonts,
                ignore_system_fonts=True,
                pdf_standards="a-2b",
            )
        except typst.TypstError as error:
            raise _explained(error) from None


def gather_fonts(report: Report, folder: Path, scratch: Path) -> typst.Fonts:
    """Typst's own fonts, the figures' font and the user's.

    Matplotlib's folder is not used whole: its last-resort font would hide a missing character.
    """
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    (scratch / "fonts" / "extra").mkdir(parents=True)
    for name in _FALLBACK_FONTS:
        source = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
        shutil.copyfile(source, scratch / "fonts" / name)
    for index, path in enumerate(report.title.fonts):
        shutil.copyfile(folder / path, scratch / "fonts" / "extra" / f"{index}.ttf")
    return typst.Fonts(include_system_fonts=False, font_paths=[scratch / "fonts"])


def _families(folder: Path) -> list[str]:
    return sorted(typst.Fonts(False, False, [folder]).families())


def _explained(error: typst.TypstError) -> LimitbookError:
    missing = re.search(r'text [`"]+(.+?)[`"]+ could not be displayed', error.message)
    if not missing:
        return LimitbookError(f"The PDF could not be typeset: {error.message}")
    character = missing[1][0]
    return InputError(
        f"No font has the character '{character}' (U+{ord(character):04X}, "
        f"{unicodedata.name(character, 'unnamed')}), which the report's text holds. Replace it, or "
        "name a font file that has it with document: {fonts: [FILE.ttf]}."
    )
