"""Write the gallery and its pictures from the shipped studies' results: python docs/gallery.py RESULTS ...

Each study is taken from the first of these folders that has it. One that none has keeps the picture that it had.
"""

import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from PIL import Image

from vsense.report import manifest
from vsense.studies.document import Document
from vsense.studies.study import shipped_studies

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
ENTRIES = Document.read(DOCS / "gallery.yaml").data
GUIDE_PICTURES = {
    "virtual-sensing": ("tower-sensors", "history"),
    "turbine": ("turbine-ring", "campaign-heading"),
    "farm": ("turbine-farm", "campaign-ranking"),
}
"""By name, the study and the figure of each further picture that a page shows."""
LARGEST = (720, 560)
"""The width and the height of a gallery's picture, in pixels. Few colours keep it near 20 kB."""
LARGEST_IN_GUIDE = (1000, 800)
COLOURS = 64
MOST_CLAIMS = 2
SIMULATED = "Simulated structures"
PUBLIC = "Public data"
INTRODUCTION = """# Gallery

<!-- This page is written by docs/gallery.py, from the studies and docs/gallery.yaml. -->

Run any of these with `vsense run NAME`, or copy it as a start for your own with `vsense init --from NAME`. An error
is a share of the signal's standard deviation. Studies on public data need [their files](data.md#public-data), and
[Validation](validation.md) has their exact figures. Those of a published source answer with claims that hold in
their simulation; [Published results](published.md) has the rest."""

Study = dict[str, Any]


def shrink(figure: Path, picture: Path, largest: tuple[int, int]) -> None:
    """Save a small copy of a figure."""
    image = Image.open(figure).convert("RGB")
    image.thumbnail(largest, Image.Resampling.LANCZOS)
    picture.parent.mkdir(exist_ok=True)
    image.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


def published_views(study: Study) -> list[dict[str, Any]]:
    return [view for view in study.get("report") or [] if view["kind"] == "published"]


def holding_claims(study: Study) -> list[dict[str, Any]]:
    """The claims whose tests pass, which `vsense claims` makes sure of. Those with a headline come first."""
    claims = [claim for view in published_views(study) for claim in view.get("claims", [])]
    holding = [claim for claim in claims if claim.get("tests") and not {"fault", "unexplained"} & claim.keys()]
    return sorted(holding, key=lambda claim: "headline" not in claim)


def answer_of(name: str, study: Study) -> str:
    if "answer" in ENTRIES.get(name, {}):
        return ENTRIES[name]["answer"]
    claims = holding_claims(study)[:MOST_CLAIMS]
    if not claims:
        print(f"docs/gallery.yaml needs an answer for {name}")
    return " ".join(claim["says"].strip() for claim in claims)


def figure_of(name: str, study: Study, folder: Path) -> Path | None:
    """The figure that gallery.yaml names, or else that of the first claim, or else the report's first."""
    stems = [ENTRIES.get(name, {}).get("figure", [])]
    stems += [claim.get("views", []) for claim in holding_claims(study)]
    for listed in stems:
        for stem in [listed] if isinstance(listed, str) else listed:
            for figure in sorted(folder.glob(f"figures/{stem}*.png"), key=lambda path: path.stem):
                return figure
    thumbnail = manifest.summary(folder).get("thumbnail")
    return folder / thumbnail if thumbnail else min(folder.glob("figures/*.png"), default=None)


def folder_of(name: str, roots: list[Path]) -> Path | None:
    return next((root / name for root in roots if (root / name / "figures").is_dir()), None)


def write_pictures(studies: dict[str, Study], roots: list[Path]) -> None:
    for name, study in studies.items():
        folder = folder_of(name, roots)
        if folder and (figure := figure_of(name, study, folder)):
            shrink(figure, PICTURES / "gallery" / f"{name}.png", LARGEST)
        else:
            print(f"{name}: no figure in these results")
    for picture, (name, stem) in GUIDE_PICTURES.items():
        if folder := folder_of(name, roots):
            shrink(folder / "figures" / f"{stem}.png", PICTURES / f"{picture}.png", LARGEST_IN_GUIDE)


def group_of(study: Study) -> str:
    if "data_source" in study:
        return PUBLIC
    return next((view["source"] for view in published_views(study)), SIMULATED)


def card(name: str, study: Study) -> list[str]:
    """The paragraphs on one study."""
    paragraphs = [
        f"### {study['title']}",
        f"[`{name}`](../config/studies/{name}.yaml): *{' '.join(study['question'].split())}*",
        answer_of(name, study),
    ]
    if (PICTURES / "gallery" / f"{name}.png").exists():
        paragraphs.append(f"![A figure of the study {name}](pictures/gallery/{name}.png)")
    return paragraphs


def page(studies: dict[str, Study]) -> str:
    """The text of docs/gallery.md. The studies of gallery.yaml come first in their group, and in its order."""
    groups = defaultdict(list, {SIMULATED: [], PUBLIC: []})
    for name in dict.fromkeys([*ENTRIES, *studies]):
        groups[group_of(studies[name])] += card(name, studies[name])
    paragraphs = [INTRODUCTION]
    for heading, cards in groups.items():
        paragraphs += [f"## {heading}", *cards]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


if __name__ == "__main__":
    shipped = {name: Document.read(path).data for name, path in shipped_studies().items()}
    write_pictures(shipped, [Path(folder) for folder in sys.argv[1:]])
    (DOCS / "gallery.md").write_text(page(shipped), encoding="utf-8")
