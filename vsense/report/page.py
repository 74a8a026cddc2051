"""The self-contained page of a study."""

import base64
import io
import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from ruamel.yaml import YAML

from vsense.files import write_text
from vsense.report import manifest
from vsense.report.html import render
from vsense.report.scored import varying
from vsense.report.scores import main_score, mean, score_title
from vsense.report.text import number
from vsense.report.words import axis_labels, axis_title, describe
from vsense.studies.variables import SCORES

EMBEDDED_VALUES = 2_000_000
"""Further scores are left out of the page's own heatmap, to keep the page small."""
MOST_REASONS, BEST_CASES = 30, 3


def write_page(
    cube: xr.Dataset, folder: Path, heading: dict[str, Any], entries: list[dict[str, Any]], fingerprint: str
) -> None:
    def image(entry: dict[str, Any]) -> str | None:
        png = next((name for name in entry["files"] if name.endswith(".png")), None)
        return png and base64.b64encode((folder / png).read_bytes()).decode()

    settings, yaml = io.StringIO(), YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(json.loads(cube.attrs["study"]), settings)
    status = np.array(cube["status"].values.tolist())
    summary = {
        "title": heading.get("title") or cube.attrs["name"],
        "question": heading.get("question"),
        "cases": status.size,
        "working": int((status == "ok").sum()),
    }
    page = render(
        "report.html",
        **summary,
        best=_best(cube),
        failed=_failed(cube, status),
        explorer=_explorer(cube, status),
        entries=[
            {"image": image(entry), "table": None, "statement": None, "assumed": None, **entry} for entry in entries
        ],
        settings=settings.getvalue(),
        versions=json.loads(cube.attrs["versions"]),
    )
    write_text(folder / "report.html", page)
    manifest.update(folder, fingerprint, entries, summary | {"published": [e for e in entries if "source" in e]})


def _best(cube: xr.Dataset) -> list[list[str]]:
    """Seeds are averaged, since a lucky one is no setting."""
    rows = []
    for target, unit in zip(cube["target"].values, cube["unit"].values, strict=True):
        score = main_score(one := cube.sel(target=target))
        values = mean(one[score].load(), cube.attrs["random_axes"])
        for flat in np.argsort(values.values, axis=None, kind="stable")[:BEST_CASES]:
            if np.isfinite(value := values.values.flat[flat]):
                index = dict(zip(map(str, values.dims), map(int, np.unravel_index(flat, values.shape)), strict=True))
                rows.append([target, score_title(score, unit), number(value), describe(cube, index)])
    return rows


def _failed(cube: xr.Dataset, status: Any) -> list[list[str]]:
    reasons, firsts, counts = np.unique(status, return_index=True, return_counts=True)
    order = [i for i in np.argsort(-counts, kind="stable") if reasons[i] != "ok"]
    rows = []
    for i in order[:MOST_REASONS]:
        index = dict(zip(cube.attrs["axes"], map(int, np.unravel_index(firsts[i], status.shape)), strict=True))
        rows.append([str(counts[i]), reasons[i], describe(cube, index)])
    rest = order[MOST_REASONS:]
    return rows + [[str(counts[rest].sum()), f"{len(rest)} other reasons", ""]] * bool(rest)


def _packed(values: Any) -> str:
    return base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()


def _explorer(cube: xr.Dataset, status: Any) -> dict[str, Any] | None:
    if len(varying(cube)) < 2:
        return None
    scores = list[dict[str, Any]]()
    for name in dict.fromkeys(["nrmse", "final_error", *SCORES]):
        for i, target in enumerate(cube["target"].values if SCORES[name].dims else [None]):
            if name in cube and (not scores or (len(scores) + 1) * status.size <= EMBEDDED_VALUES):
                values = (cube[name].isel(target=i) if SCORES[name].dims else cube[name]).values
                if np.isfinite(values).any():
                    title = score_title(name, str(cube["unit"].values[i]))
                    scores.append({"name": name, "title": title, "target": target, "values": _packed(values)})
    reasons, codes = np.unique(status, return_inverse=True)
    axes = [
        {
            "name": a,
            "title": axis_title(cube, a),
            "labels": axis_labels(cube, a),
            "random": a in cube.attrs["random_axes"],
        }
        for a in cube.attrs["axes"]
    ]
    return {"axes": axes, "scores": scores, "reasons": reasons.tolist(), "status": _packed(codes)} if scores else None
