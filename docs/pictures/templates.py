"""Redraw the pictures that come from a guide's own example: `python docs/pictures/templates.py [NAME ...]`."""

import re
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import vsense

PICTURES = Path(__file__).resolve().parent
FIGURES = {"bridge": "history", "building": "history", "placement": "placement-counts"}
"""By guide, the figure that it shows."""
COLOURS = 64


def write_study(guide: str) -> Path:
    """The guide's template. The guide to placement has none, and starts with a study."""
    if guide != "placement":
        return vsense.init(template=guide)
    page = (PICTURES.parent / f"{guide}.md").read_text(encoding="utf-8")
    study = Path(f"{guide}.yaml")
    study.write_text(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0], encoding="utf-8")
    return study


def draw(guide: str) -> None:
    """Run a guide's study as it comes, and keep its figure in few colours, which makes the file small."""
    with TemporaryDirectory() as folder, chdir(folder):
        vsense.run(write_study(guide), cores=1)
        figure = Image.open(Path("results", guide, "figures", f"{FIGURES[guide]}.png"))
        figure.convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE).save(
            PICTURES / f"{guide}.png", optimize=True
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or FIGURES:
        draw(name)
