"""The self-contained page of a study."""

import base64
import io
import json
from collections import Counter
from pathlib import Path
from typing import Any

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined
from ruamel.yaml import YAML

from vsense.files import write_text
from vsense.report import manifest

TEMPLATES = Environment(
    loader=PackageLoader("vsense.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_page(
    cube: xr.Dataset, folder: Path, heading: dict[str, Any], entries: list[dict[str, Any]], fingerprint: str
) -> None:
    def image(entry: dict[str, Any]) -> str | None:
        png = next((name for name in entry["files"] if name.endswith(".png")), None)
        return png and base64.b64encode((folder / png).read_bytes()).decode()

    settings, yaml = io.StringIO(), YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(json.loads(cube.attrs["study"]), settings)
    page = TEMPLATES.get_template("report.html").render(
        title=heading.get("title") or cube.attrs["name"],
        question=heading.get("question"),
        statuses=Counter(cube["status"].values.ravel().tolist()),
        entries=[{"image": image(entry), "table": None, **entry} for entry in entries],
        settings=settings.getvalue(),
        versions=json.loads(cube.attrs["versions"]),
    )
    write_text(folder / "report.html", page)
    manifest.update(folder, fingerprint, entries)
