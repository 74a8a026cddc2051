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
    "µ": r"\textmu{}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "†": r"\dag{}",
}
_TO_LATEX = str.maketrans(_LATEX)


def one_line(text: str) -> str:
    """With spaces for line breaks and other control characters."""
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)


def latex(text: str) -> str:
    """Escaped for a cell of a LaTeX table."""
    return one_line(text).translate(_TO_LATEX)


def markdown(text: str) -> str:
    """Escaped for a line of Markdown."""
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<!\w)_|_(?!\w))", r"\\\1", one_line(text))


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    """A table whose cells are escaped."""
    rule = ["---"] * len(header)
    return "\n".join("| " + " | ".join(map(markdown, row)) + " |" for row in [header, rule, *rows])


def spreadsheet(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", text)
    return "'" + text if formula else text


def plot_text(text: str) -> str:
    """Escaped for a figure, where dollar signs would start a formula."""
    return one_line(text).replace("$", r"\$")


def slug(text: str) -> str:
    """Safe as part of a file name on any system."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_.+]+", "-", plain).strip("-.")[:80] or "unnamed"


def is_nan(value: Any) -> bool:
    """Whether a cell of any type has no value."""
    return bool(value != value)


def number(value: Any, digits: int = 3) -> str:
    """Short, with the exponent as engineers write it: 4.41e-9. Text stays as it is, and NaN is empty."""
    if isinstance(value, str):
        return value
    if is_nan(value):
        return ""
    is_short_in_full = 10**digits <= abs(value) < 1e5
    is_exact_integer = digits > 6 and abs(value) < 1e12 and float(value).is_integer()
    if is_short_in_full or is_exact_integer:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def label(value: Any) -> str:
    """A value along an axis: in full if someone typed it, and rounded if a range computed it."""
    is_computed = isinstance(value, float) and len(repr(value)) > 10
    return number(value, 4 if is_computed else 10)


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, with full stops between them."""
    return ". ".join(filter(None, parts))


def with_unit(title: str, unit: str) -> str:
    """Such as "Stress (Pa)". A pure number has no unit to show."""
    return f"{title} ({unit})" if unit not in ("", "1") else title
