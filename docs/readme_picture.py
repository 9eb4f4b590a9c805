"""Write the README's pictures, each of a report's first page.

report.png has the sample report and a faulty tool's qualification, and audit.png the audit of the
example workbook with a mistake. It needs Poppler's pdftoppm.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parents[1]
QUALIFY = ("qualify", "--adapter", "gumcheck.faults.planted:correlation-ignored", "--brief")
CASES = ("jcgm101-*", "jcgm106-*", "iso28037-*", "trap-model-correlation-*", "refusal-*")


def page_one(pdf: Path, scratch: Path) -> Image.Image:
    subprocess.run(
        ["pdftoppm", "-r", "85", "-png", "-singlefile", pdf, scratch / "one"], check=True
    )
    with Image.open(scratch / "one.png") as page:
        return ImageOps.expand(page.convert("RGB"), 1, "#b9c2cc")


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    subprocess.run([sys.executable, "-m", "gumcheck", *QUALIFY, *CASES, "--out", folder / "run"])
    left, right = (
        page_one(run / "report.pdf", folder) for run in (ROOT / "reports/sample", folder / "run")
    )
    both = Image.new("RGB", (2 * left.width + 12, left.height), "white")
    both.paste(left)
    both.paste(right, (left.width + 12, 0))
    both.save(ROOT / "docs/report.png", optimize=True)
    workbook = ROOT / "examples/workbook/budget-with-mistake.xlsx"
    subprocess.run([sys.executable, "-m", "gumcheck", "audit", workbook, "--out", folder / "audit"])
    page_one(folder / "audit/report.pdf", folder).save(ROOT / "docs/audit.png", optimize=True)
