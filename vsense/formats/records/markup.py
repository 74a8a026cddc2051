"""Tables in HTML, XML, Markdown and LaTeX, as pandas writes them. Each function gives a file's tables by name."""

import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from vsense.errors import InputError
from vsense.files import read_text
from vsense.formats.records.header import Row
from vsense.formats.records.spreadsheets import MOST_COLUMNS


def html_tables(path: Path) -> dict[str, list[Row]]:
    """They are numbered from 1."""
    parser = _HtmlTables()
    parser.feed(read_text(path))
    tables = [[[" ".join(cell.split()) for cell in row] or [""] for row in rows] for rows in parser.tables]
    if any(set(row) == {"..."} for rows in tables for row in rows):
        raise InputError(f"{path}: its table is abridged, with '...' for some rows; write all of it")
    return {str(number): rows for number, rows in enumerate(tables, 1)}


class _HtmlTables(HTMLParser):
    """Collects the cells. One that spans columns leaves the others empty; one that spans rows is repeated."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[Row]] = []
        self._open: int | None = None
        """The column of the cell that is being read."""
        self._spanned: dict[int, int] = {}
        """By column, the number of rows that the table has once the cell which spans it ends."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self._spanned = {}
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
        elif tag in ("td", "th") and self.tables:
            rows = self.tables[-1]
            row = rows[-1]
            while self._spanned.get(len(row), 0) >= len(rows):
                row.append(rows[-2][len(row)])
            self._open = len(row)
            self._spanned[len(row)] = len(rows) + int(dict(attrs).get("rowspan") or 1) - 1
            row += [""] * min(int(dict(attrs).get("colspan") or 1), MOST_COLUMNS)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self.tables[-1][-1][self._open] += data


def xml_tables(path: Path) -> dict[str, list[Row]]:
    """Each child of the root is a row, whose cells are its attributes and its own children."""
    records = []
    for element in ElementTree.parse(path).getroot():
        cells = element.attrib | {child.tag: child.text or "" for child in element}
        records.append({name.rpartition("}")[2]: text.strip() for name, text in cells.items()})
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names:
        return {}
    header = ["" if name == "index" else name for name in names]
    return {"1": [header, *([record.get(name, "") for name in names] for record in records)]}


def markdown_tables(path: Path) -> dict[str, list[Row]]:
    """The runs of lines that start with a bar, numbered from 1."""
    tables = {}
    for number, run in enumerate(re.findall(r"(?:^ *\|.*\n?)+", read_text(path), re.MULTILINE), 1):
        lines = [line.strip() for line in run.splitlines() if not re.fullmatch(r"[-|: ]*---[-|: ]*", line)]
        tables[str(number)] = [[cell.strip() for cell in line[1:].removesuffix("|").split("|")] for line in lines]
    return tables


def latex_tables(path: Path) -> dict[str, list[Row]]:
    """The `tabular` environments, numbered from 1."""
    bodies = re.findall(r"\\begin\{tabular\}[^\n]*\n(.*?)\\end\{tabular\}", read_text(path), re.DOTALL)
    return {str(number): _latex_rows(body) for number, body in enumerate(bodies, 1)}


def _latex_rows(body: str) -> list[Row]:
    body = re.sub(r"\\(toprule|midrule|bottomrule|hline|cline\{[\d-]+\})", "", body)
    body = re.sub(
        r"\\multicolumn\{(\d{1,3})\}\{\w+\}\{([^{}]*)\}", lambda cell: cell[2] + "&" * (int(cell[1]) - 1), body
    )
    rows = [re.split(r"(?<!\\)&", line) for line in body.split("\\\\") if line.strip()]
    return [[re.sub(r"\\([_%&#$])", r"\1", cell).strip() for cell in row] for row in rows]
