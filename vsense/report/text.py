"""Users' text stays text in every format that we write."""

import re
import unicodedata
from typing import Any

_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_TO_LATEX = str.maketrans(_LATEX)


def one_line(text: str) -> str:
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)


def latex(text: str) -> str:
    return one_line(text).translate(_TO_LATEX)


def markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<!\w)_|_(?!\w))", r"\\\1", one_line(text))


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(map(markdown, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def spreadsheet(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", text)
    return "'" + text if formula else text


def plot_text(text: str) -> str:
    return one_line(text).replace("$", r"\$")


def slug(text: str) -> str:
    """Safe as part of a file name on any system."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_.+]+", "-", plain).strip("-.")[:80] or "unnamed"


def number(value: Any, digits: int = 3) -> str:
    """Short, with the exponent as engineers write it: 4.41e-9."""
    if isinstance(value, str):
        return value
    if value != value:
        return ""
    if 10**digits <= abs(value) < 1e5 or (abs(value) < 1e12 and digits > 6 and float(value).is_integer()):
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def label(value: Any) -> str:
    """Of a value along an axis."""
    return number(value, 4 if isinstance(value, float) and len(repr(value)) > 10 else 10)


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit not in ("", "1") else title
