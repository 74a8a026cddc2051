"""The figures' font: matplotlib's DejaVu Sans, cut down once to the letters that figures mostly use.

A PDF embeds its letters as TrueType, which publishers ask for. Picking them from the whole font, with its 6,000
glyphs and its layout tables, takes as long as all the rest of a figure does.
"""

import re
import zlib
from functools import cache
from pathlib import Path

from vsense.files import replacing

WHOLE = "DejaVu Sans"
"""Supplies every other letter."""
SHORT = "vsense Sans"
LETTERS = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)])) + "−†⁻⁰⁴⁵⁶⁷⁸⁹"
_NAMES = {1: SHORT, 2: "Regular", 4: SHORT, 6: SHORT.replace(" ", ""), 16: SHORT, 17: "Regular"}
"""By their numbers in a TrueType font's table of names."""
_WORD = re.compile(r"\(.{1,16}\)$|[^ ]+")


@cache
def families() -> list[str]:
    """The value of matplotlib's `font.family`. The short font is kept in matplotlib's own cache."""
    import matplotlib
    from matplotlib.font_manager import fontManager

    version = f"{matplotlib.__version__}-{zlib.crc32(LETTERS.encode()):x}"
    path = Path(matplotlib.get_cachedir(), f"vsense-sans-{version}.ttf")
    try:
        if not path.is_file():
            _write_short_font(path)
        fontManager.addfont(path)
    except (OSError, RuntimeError):  # The cache is read-only or damaged. The figures look the same without it.
        return [WHOLE]
    return [SHORT, WHOLE]


def text_width(text: str, points: float = 9) -> float:
    """The width in inches of a text's longest line, in letters of this size."""
    return max(sum(map(_letter_width, line)) for line in text.split("\n")) * points / 72


def wrapped(text: str, inches: float, points: float = 9) -> str:
    """With line breaks between words, so that it takes `inches` at most if it can. A unit in brackets stays whole."""
    lines = []
    for paragraph in text.split("\n"):
        line, *words = _WORD.findall(paragraph) or [""]
        for word in words:
            if text_width(f"{line} {word}", points) <= inches:
                line = f"{line} {word}"
            else:
                lines.append(line)
                line = word
        lines.append(line)
    return "\n".join(lines)


@cache
def _letter_width(letter: str) -> float:
    """As a share of the font's size. A letter that the font lacks is drawn as a wide box."""
    from matplotlib.ft2font import FT2Font, LoadFlags

    font = FT2Font(_whole_file())
    font.set_size(1, 72)  # One pixel.
    index = font.get_char_index(ord(letter))
    if not index:
        return 1.2
    return font.load_glyph(index, LoadFlags.NO_HINTING).linearHoriAdvance / 2**16  # FreeType's fixed point.


def _whole_file() -> str:
    from matplotlib import get_data_path

    return str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def _write_short_font(path: Path) -> None:
    from fontTools import subset, ttLib

    options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=LETTERS)
    with ttLib.TTFont(_whole_file(), recalcTimestamp=False) as font, replacing(path) as temporary:
        subsetter.subset(font)
        font["OS/2"].usWeightClass = 400
        for record in font["name"].names:
            if record.nameID in _NAMES:
                record.string = _NAMES[record.nameID]
        font.save(temporary)
