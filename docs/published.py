"""Copy the page of published results into the docs, with small copies of its first screen's figures.

Usage: published.py [RESULTS]
"""

import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

from PIL import Image

DOCS = Path(__file__).parent
THUMBNAILS = "published"
LARGEST = (720, 720)
"""Pixels; enough to read a figure that is opened."""
COLOURS = 64


def copy_page(root: Path) -> None:
    page = (root / "published.md").read_text(encoding="utf-8")
    shutil.rmtree(DOCS / THUMBNAILS, ignore_errors=True)
    (DOCS / THUMBNAILS).mkdir()
    for address in set(re.findall(r'<img src="(.*?)"', page)):
        study, _, name = unquote(address).split("/")
        copy = f"{THUMBNAILS}/{study}-{name}"
        figure = Image.open(root / unquote(address)).convert("RGB")
        figure.thumbnail(LARGEST)
        figure.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(DOCS / copy, optimize=True)
        page = page.replace(f'"{address}"', f'"{copy}"')
    (DOCS / "published.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    copy_page(Path(sys.argv[1] if sys.argv[1:] else "results"))
