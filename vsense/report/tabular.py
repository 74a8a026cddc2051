"""Write one table as CSV, Markdown and LaTeX."""

import csv
import io
from typing import Any

from vsense.files import write_text
from vsense.report import text
from vsense.report.base import Output

PAGE_ROWS = 200


def write_table(
    output: Output, part: str | None, caption: str, header: list[str], rows: list[list[Any]], keys: int = 0, **more: str
) -> None:
    """The first `keys` columns are axes. CSV keeps every digit and the whole status; the others are for reading."""
    shown = [[*map(text.label, row[:keys]), *map(text.number, row[keys:])] for row in rows]
    if header[-1] == "status":
        shown = [[*row[:-1], row[-1].partition(":")[0]] for row in shown]
    page = {"header": header, "rows": shown[:PAGE_ROWS], "more": max(0, len(rows) - PAGE_ROWS)}
    as_csv, as_markdown, as_latex = output.add("tables", part, ["csv", "md", "tex"], caption, table=page, **more)

    buffer = io.StringIO()
    cells = (
        [text.spreadsheet(c) if isinstance(c, str) else c if c == c else "" for c in row] for row in [header, *rows]
    )
    csv.writer(buffer, lineterminator="\n").writerows(cells)
    write_text(as_csv, buffer.getvalue())

    write_text(as_markdown, f"**{text.markdown(caption)}**\n\n{text.markdown_table(header, shown)}\n")
    lines = [" & ".join(map(text.latex, row)) + r" \\" for row in [header, *shown]]
    body = [
        r"\begin{tabular}{" + "r" * len(header) + "}",
        r"\hline",
        lines[0],
        r"\hline",
        *lines[1:],
        r"\hline",
        r"\end{tabular}",
    ]
    write_text(as_latex, f"% {text.latex(caption)}\n" + "\n".join(body) + "\n")
