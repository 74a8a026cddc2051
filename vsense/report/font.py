"""The figures' font: matplotlib's DejaVu Sans, cut down once to the letters that figures mostly use.

A PDF embeds its letters as TrueType, which publishers ask for. Picking them from the whole font, with its 6,000
glyphs and its layout tables, takes as long as all the rest of a figure does.
"""

import zlib
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.font_manager import fontManager

from vsense.files import replacing

WHOLE = "DejaVu Sans"
"""Supplies every other letter."""
SHORT = "vsense Sans"
LETTERS = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)])) + "−†⁻⁰⁴⁵⁶⁷⁸⁹"
_NAMES = {1: SHORT, 2: "Regular", 4: SHORT, 6: SHORT.replace(" ", ""), 16: SHORT, 17: "Regular"}
"""By their numbers in a TrueType font's table of names."""


@cache
def families() -> list[str]:
    """The value of matplotlib's `font.family`. The short font is kept in matplotlib's own cache."""
    version = f"{matplotlib.__version__}-{zlib.crc32(LETTERS.encode()):x}"
    path = Path(matplotlib.get_cachedir(), f"vsense-sans-{version}.ttf")
    try:
        if not path.is_file():
            _write_short_font(path)
        fontManager.addfont(path)
    except (OSError, RuntimeError):  # The cache is read-only or damaged. The figures look the same without it.
        return [WHOLE]
    return [SHORT, WHOLE]


def _write_short_font(path: Path) -> None:
    from fontTools import subset, ttLib

    options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=LETTERS)
    whole = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    with ttLib.TTFont(whole, recalcTimestamp=False) as font, replacing(path) as temporary:
        subsetter.subset(font)
        font["OS/2"].usWeightClass = 400
        for record in font["name"].names:
            if record.nameID in _NAMES:
                record.string = _NAMES[record.nameID]
        font.save(temporary)
