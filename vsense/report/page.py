"""The self-contained page of a study."""

import io
import json
import struct
from pathlib import Path
from typing import Any

import xarray as xr
from ruamel.yaml import YAML

from vsense.files import write_text
from vsense.report import decision, manifest
from vsense.report.downloads import Download, carried
from vsense.report.explorer import explorer_of, has_explorer
from vsense.report.html import render
from vsense.report.loading import loaded
from vsense.report.overview import count_cases, failed_cases, warned_cases
from vsense.report.owner.section import owners_opening, terminal_lines
from vsense.report.sections import Entry, Opening
from vsense.report.summary import summary_of
from vsense.report.words import describe

OPENINGS: list[Opening] = [owners_opening, decision.opening]
"""What may open a page, in this order."""
FIRST_CASE = "The study's first case"
SCREEN_SCALE = 0.68
"""Pixels on the page per pixel of a figure's file, which makes its text about as large as the page's small print."""
_ENTRY_DEFAULTS = dict.fromkeys(["table", "statement", "caption", "assumed", "truth", "lead"])
_POOR_THUMBNAILS = ("sketch", "modes", "poles")
"""Figures whose names start so look alike for all studies of one structure."""


def write_page(
    cube: xr.Dataset, folder: Path, heading: dict[str, Any], entries: list[dict[str, Any]], fingerprint: str
) -> None:
    """Write `report.html`, and the manifest that the index reads.

    Args:
        cube: The study's whole cube.
        folder: The study's folder of results, where the views have written their files.
        heading: Holds the study's `title`, `question` and `report`, if it has them.
        entries: Those of every view's `Output`, in order.
        fingerprint: Tells a later run whether this report is still current.
    """
    cube = loaded(cube)
    settings = json.loads(cube.attrs["study"])
    summary = {
        "title": heading.get("title") or cube.attrs["name"],
        "question": heading.get("question"),
        **count_cases(cube)._asdict(),
    }
    shown = _for_page(entries, folder)
    sections = [section for opening in OPENINGS if (section := opening(cube, shown))]
    replaced = {part for section in sections for part in section.replaces}
    rest = [entry for entry in shown if not any(entry in section.shows for section in sections)]
    leading = [entry for entry in rest if entry["lead"] and "leading" not in replaced]
    page = render(
        "report.html",
        **summary,
        sections=sections,
        replaced=replaced,
        settings_of=FIRST_CASE,
        warned=warned_cases(cube),
        targets="summary" not in replaced and summary_of(cube),
        leading=leading,
        failed="failed" not in replaced and failed_cases(cube),
        explorer="explorer" not in replaced and has_explorer(cube) and explorer_of(cube, heading.get("report")),
        entries=[entry for entry in rest if entry not in leading],
        settings=_as_yaml(settings),
        versions=json.loads(cube.attrs["versions"]),
    )
    write_text(folder / "report.html", page)
    recommendation, remarks = decision.verdict_of(cube)
    for_index = {
        "verdict": (recommendation, terminal_lines(entries) + remarks),
        "thumbnail": _thumbnail(entries),
        "from_files": settings.get("record", {}).get("kind") == "measured",
        "published": [entry for entry in entries if "source" in entry],
    }
    manifest.update(folder, fingerprint, entries, summary | for_index)


def write_case_page(case: xr.Dataset, folder: Path, entries: list[Entry], notes: list[str], settings_of: str) -> Path:
    """Write the page of one case, and return it.

    Args:
        case: A cube whose axes all have a length of one.
        folder: Where the views have written their files.
        entries: Those of every view's `Output`, in order.
        notes: Sentences on where the numbers come from.
        settings_of: Names the case whose settings the cube stores.
    """
    settings = json.loads(case.attrs["study"])
    page = render(
        "case.html",
        title=settings.get("title") or case.attrs["name"],
        case=describe(case, dict.fromkeys(case.attrs["axes"], 0)),
        notes=notes,
        settings_of=settings_of,
        explorer=explorer_of(loaded(case)),
        entries=_for_page(entries, folder),
        settings=_as_yaml(settings),
        versions=json.loads(case.attrs["versions"]),
    )
    write_text(folder / "case.html", page)
    return folder / "case.html"


def _png_of(entry: dict[str, Any]) -> str | None:
    return next((name for name in entry["files"] if name.endswith(".png")), None)


def _for_page(entries: list[Entry], folder: Path) -> list[Entry]:
    """The entries with every item that the templates ask for, and with their images and files embedded."""
    files = carried(folder, [name for entry in entries for name in entry["files"] if name != _png_of(entry)])
    shown = []
    for entry in entries:
        png = _png_of(entry)
        downloads = [files[name] for name in entry["files"] if name != png]
        shown.append(_ENTRY_DEFAULTS | entry | {"image": png and _image(folder, png), "downloads": downloads})
    return shown


def _image(folder: Path, png: str) -> dict[str, Any]:
    content = (folder / png).read_bytes()
    (width,) = struct.unpack_from(">I", content, 16)  # The first field of a PNG's header.
    return {"file": Download.of(png, content), "width": round(SCREEN_SCALE * width)}


def _thumbnail(entries: list[dict[str, Any]]) -> str | None:
    """The figure that stands for the study in the index: one that leads the page, or else its first of results."""
    leading_first = sorted(entries, key=lambda entry: not entry.get("lead"))
    figures = [png for png in map(_png_of, leading_first) if png]
    return min(figures, key=lambda png: Path(png).name.startswith(_POOR_THUMBNAILS), default=None)


def _as_yaml(settings: dict[str, Any]) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    text = io.StringIO()
    yaml.dump(settings, text)
    return text.getvalue()
