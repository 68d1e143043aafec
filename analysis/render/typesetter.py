"""Runs Typst in a process of its own: it never gives back the memory that a long table takes.

Takes the project's folder and the options as JSON, and writes ``0.out``, ``1.out``… there. On
failure it prints Typst's message and exits with 1.
"""

import json
import sys
from pathlib import Path

import typst

if __name__ == "__main__":
    root = Path(sys.argv[1])
    try:
        made = typst.compile(
            root / "report.typ",
            root=root,
            font_paths=[root / "fonts"],
            ignore_system_fonts=True,
            **json.loads(sys.argv[2]),
        )
    except typst.TypstError as error:
        sys.stdout.buffer.write(error.message.encode())
        sys.exit(1)
    for number, content in enumerate(made if isinstance(made, list) else [made]):
        (root / f"{number}.out").write_bytes(content)
