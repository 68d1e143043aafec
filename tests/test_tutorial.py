"""The tutorial, followed word for word."""

import re
import shlex
import shutil

from support import ROOT, limitbook, pdf_pages


def test_a_messy_workbook_becomes_a_verified_pdf(tmp_path):
    text, printed = (ROOT / "docs" / "tutorial.md").read_text("utf-8"), {}
    shutil.copy(ROOT / "docs" / "lab-simulated.xlsx", tmp_path)
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "yaml":
            path = tmp_path / "params" / "uti.yaml"
            edited, count = re.subn(r"(?<=  Boron:\n)(.*\n){3}", block, path.read_text("utf-8"))
            assert count == 1
            path.write_text(edited, "utf-8")
        else:
            _, _, command, *arguments = shlex.split(block)
            printed[command] = limitbook(command, *arguments, cwd=tmp_path)
    assert "47 values from 0.571 to 1.505 g/m²" in printed["check"]
    assert printed["verify"].startswith("identical")
    first = pdf_pages((tmp_path / "reports" / "uti" / "report.pdf").read_bytes())[0]
    assert re.search(r"less than (\S+ g/m²)", text)[1] in first
    assert all(words in first for words in ("Compliance is demonstrated", "hidden", "mg/m²"))
