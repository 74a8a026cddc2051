"""Tables and paragraphs for a terminal."""

import shutil
import textwrap

from vsense.report.text import one_line


def aligned(rows: list[list[str]], indent: str = "") -> str:
    """Rows of cells as lines, in columns. A cell cannot break its line, nor send the terminal a command."""
    rows = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def paragraph(text: str, indent: str = "") -> str:
    """Within the terminal's width, with the further lines indented."""
    width = shutil.get_terminal_size((120, 24)).columns
    wrapper = textwrap.TextWrapper(width, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(one_line(text))
