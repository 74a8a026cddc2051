"""Redraw the pictures of the guides to templates: `python docs/pictures/templates.py [NAME ...]`."""

import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import vsense

TEMPLATES = ("bridge", "building")
COLOURS = 64


def draw(template: str) -> None:
    """Run a template as it comes, and keep its first history in few colours, which makes the file small."""
    picture = Path(__file__).resolve().with_name(f"{template}.png")
    with TemporaryDirectory() as folder, chdir(folder):
        vsense.init(template=template)
        vsense.run(template, cores=1)
        figure = Image.open(Path("results", template, "figures", "history.png"))
        figure.convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or TEMPLATES:
        draw(name)
