"""What spans the studies of a results folder: their index, and their comparison with published results."""

from pathlib import Path
from urllib.parse import quote

from vsense.files import write_text
from vsense.report import manifest
from vsense.report.html import render
from vsense.report.text import markdown, markdown_table

INTRODUCTION = """# Published results beside vsense's

The workflow writes this page from each study's `published` list. `vsense run STUDY` regenerates a section.
"""


def write_index(root: Path) -> None:
    folders = sorted(path.parent for path in root.glob(f"*/{manifest.NAME}") if path.with_name("report.html").is_file())
    studies = [{"name": f.name, "link": f"{quote(f.name)}/report.html", **manifest.summary(f)} for f in folders]
    if not (studies := [study for study in studies if "title" in study]):
        return
    write_text(root / "index.html", render("index.html", studies=studies))
    sections = dict[str, list[str]]()
    for study in studies:
        for entry in study["published"]:
            parts = [f"### {markdown(study['title'])}", f"Study: {markdown(study['name'])}."]
            parts[1] += f" Assumed: {markdown(entry['assumed'].strip())}" if entry["assumed"] else ""
            parts.append(markdown_table(entry["table"]["header"], entry["table"]["rows"]))
            sections.setdefault(entry["source"], []).extend(parts)
    if sections:
        parts = [part for source in sorted(sections) for part in [f"## {markdown(source)}", *sections[source]]]
        write_text(root / "published.md", INTRODUCTION + "\n" + "\n\n".join(parts) + "\n")
