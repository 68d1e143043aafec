"""The logo and extra fonts of a title block."""

from collections.abc import Mapping
from pathlib import Path

from analysis.errors import InputError
from analysis.inputs.decoding import read_bytes

_IMAGES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}
_FONTS = (b"\x00\x01\x00\x00", b"OTTO", b"true", b"ttcf")


def read_logo(path: Path) -> tuple[str, bytes]:
    """The image's MIME type and content."""
    content = read_bytes(path, 5_000_000)
    for start, mime_type in _IMAGES.items():
        if content.startswith(start):
            return mime_type, content
    raise InputError(f"{path} is not a PNG or JPEG image. Save the logo as one of those.")


def check(files: Mapping[str, Path]) -> None:
    for key, path in files.items():
        if key == "document.logo":
            read_logo(path)
        elif key.startswith("document.fonts") and not read_bytes(path, 10**8).startswith(_FONTS):
            raise InputError(
                f"{path} is not a TrueType or OpenType font. Name a .ttf or .otf file."
            )
