"""Write one table as CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Callable
from typing import Any, NamedTuple

from vsense.files import write_text
from vsense.report import text
from vsense.report.base import Output
from vsense.report.flags import MARK, MARK_MEANING

PAGE_ROWS = 200
"""The page shows this many rows of a table; its files hold all."""


class Column(NamedTuple):
    """A column that reads differently for programs and for people."""

    name: str
    """Its heading in the CSV file: a key or a variable of the cube, with its SI unit."""
    values: list[Any]
    """Its cells in the CSV file, with every digit."""
    title: str
    """Its heading in words, with a readable unit, for Markdown, LaTeX and the page."""
    texts: list[str] | None
    """Its cells there. With None, the column is in the CSV file alone."""

    @classmethod
    def of(cls, name: str, title: str, values: list[Any], as_text: Callable[[Any], str] = text.number) -> "Column":
        """A column whose texts follow from its values: by default, numbers are rounded and text stays as it is."""
        return cls(name, values, title, [as_text(value) for value in values])


def write_table(
    output: Output, part: str | None, title: str, header: list[str], rows: list[list[Any]], **more: Any
) -> None:
    """Write a table that has the same headings and units in every format. Only CSV keeps every digit.

    Args:
        output: What the view was given.
        part: Tells this table's files from the view's others.
        title: Says what is shown.
        header: The columns' headings.
        rows: Cells of text or numbers. NaN leaves a cell empty.
        more: Further items of the page's entry, such as `lead=True`.
    """
    columns = [Column.of(name, name, [row[i] for row in rows]) for i, name in enumerate(header)]
    write_columns(output, part, title, columns, **more)


def write_columns(output: Output, part: str | None, title: str, columns: list[Column], **more: Any) -> None:
    """As `write_table`, with keys and SI units in the CSV file, and words and readable units elsewhere."""
    header = [column.title for column in columns if column.texts is not None]
    rows = [list(row) for row in zip(*(column.texts for column in columns if column.texts is not None), strict=True)]
    footnote = MARK_MEANING if any(cell.endswith(MARK) for row in rows for cell in row) else ""
    page = {"header": header, "rows": rows[:PAGE_ROWS], "more": max(0, len(rows) - PAGE_ROWS), "footnote": footnote}
    as_csv, as_markdown, as_latex = output.add("tables", part, ["csv", "md", "tex"], title, table=page, **more)
    if output.figures is not None:
        return
    write_text(as_csv, csv_text(columns))
    paragraphs = [f"**{text.markdown(title)}**", text.markdown_table(header, rows), footnote]
    write_text(as_markdown, "\n\n".join(filter(None, paragraphs)) + "\n")
    write_text(as_latex, _latex(title, header, rows, footnote))


def csv_text(columns: list[Column]) -> str:
    """The table for programs."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return text.spreadsheet(value)
        return "" if text.is_nan(value) else value

    rows = zip(*([column.name, *column.values] for column in columns), strict=True)
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return buffer.getvalue()


def _latex(title: str, header: list[str], rows: list[list[str]], footnote: str) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(map(text.latex, cells)) + r" \\"

    lines = [f"% {text.latex(title)}", r"\begin{tabular}{" + "r" * len(header) + "}"]
    lines += [r"\hline", line(header), r"\hline", *map(line, rows), r"\hline"]
    if footnote:
        lines.append(rf"\multicolumn{{{len(header)}}}{{l}}{{{text.latex(footnote)}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])
