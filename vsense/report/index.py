"""What spans the studies of a results folder: their index, and their comparison with published results."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from vsense.files import write_text
from vsense.report import manifest
from vsense.report.comparison import write_comparison
from vsense.report.html import render

FROM_FILES = "Records from files"
SIMULATED = "Records that vsense simulates"


def write_index(root: Path) -> None:
    """Write `index.html`, which groups the studies by the source that they compare with, and that comparison."""
    studies = []
    for path in sorted(root.glob(f"*/{manifest.NAME}")):
        summary = manifest.summary(path.parent)
        if "title" in summary and path.with_name("report.html").is_file():
            studies.append(_listed(path.parent.name, summary))
    if not studies:
        return
    write_comparison(root, studies)
    sources = sorted({entry["source"] for study in studies for entry in study["published"]})
    groups: dict[str, list[dict[str, Any]]] = {heading: [] for heading in [FROM_FILES, *sources, SIMULATED]}
    for study in studies:
        groups[_group_of(study)].append(study)
    filled = {heading: members for heading, members in groups.items() if members}
    write_text(root / "index.html", render("index.html", groups=filled, has_comparison=bool(sources)))


def _listed(name: str, summary: dict[str, Any]) -> dict[str, Any]:
    """A study for the index. The summary of an older report lacks some items."""
    thumbnail = summary.get("thumbnail")
    addresses = {"link": quote(f"{name}/report.html"), "thumbnail": thumbnail and quote(f"{name}/{thumbnail}")}
    return {"name": name, "flagged": 0, "from_files": False} | summary | addresses


def _group_of(study: dict[str, Any]) -> str:
    if study["published"]:
        return str(study["published"][0]["source"])
    return FROM_FILES if study["from_files"] else SIMULATED
