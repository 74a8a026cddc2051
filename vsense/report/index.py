"""What spans the studies of a results folder: their index, and their comparison with published results."""

from pathlib import Path
from urllib.parse import quote

from vsense.files import write_text
from vsense.report import manifest
from vsense.report.comparison import write_comparison
from vsense.report.html import render


def write_index(root: Path) -> None:
    folders = sorted(path.parent for path in root.glob(f"*/{manifest.NAME}") if path.with_name("report.html").is_file())
    studies = [{"name": f.name, "link": f"{quote(f.name)}/report.html", **manifest.summary(f)} for f in folders]
    if not (studies := [study for study in studies if "title" in study]):
        return
    write_text(root / "index.html", render("index.html", studies=studies))
    write_comparison(root, studies)
