"""The lines that the refusal of a text file shows, and the keys that it offers."""

from collections.abc import Iterable
from itertools import islice

WIDTH = 110
TOP = 3
"""Lines from the top that are always shown."""
BLIND = 12
"""Lines from the top that are shown if neither the samples nor the fault have a known line."""

OFFER = (
    "If its layout is mistaken, state it with the keys header_row, unit_row, skip_rows, columns and units, or "
    "separator and decimal.\nTo try one out: vsense inspect FILE --set header_row=2"
)


def excerpt(lines: Iterable[str], first_sample: int | None, fault: int | None) -> str:
    """The file's first lines, and those around its `first_sample` and its `fault`, which count lines from 1."""
    wanted = set(range(1, 1 + (TOP if first_sample or fault else BLIND)))
    if first_sample:
        wanted.update(range(first_sample - 3, first_sample + 2))
    if fault:
        wanted.update(range(fault - 1, fault + 3))
    shown = []
    digits = len(str(max(wanted)))
    for number, line in enumerate(islice(lines, max(wanted)), 1):
        if number in wanted:
            shown.append(f"{'>' if number == fault else ' '} {number:{digits}} | {_printable(line)}".rstrip())
        elif number - 1 in wanted:
            shown.append("  ...")
    return "\n".join(["The file's lines:", *shown, OFFER]) if shown else ""


def _printable(line: str) -> str:
    """Tabs are made visible, and no other control character reaches the terminal."""
    text = line.rstrip("\n")[: WIDTH + 1].replace("\t", "\\t")
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return text if len(text) <= WIDTH else f"{text[:WIDTH]}..."
