"""Lists of cases, as spreadsheets save and export them."""

import csv
import io
import random
from pathlib import Path

import pytest
from openpyxl import Workbook

from vsense import InputError
from vsense.formats.case_table import read_case_table
from vsense.studies.document import Document
from vsense.studies.study import Study

INPUTS = Path(__file__).parent.parent / "inputs" / "cases-from-excel"


def cases(path):
    table = read_case_table(path)
    return [table.header, *([Document.parse(cell, "").data for cell in row] for row in table.rows.values())]


def cases_in(folder, text):
    (folder / "cases.csv").write_text(text, encoding="utf-8")
    return cases(folder / "cases.csv")[1:]


def test_a_german_export_gives_a_study_its_two_cases():
    study = Study.read(INPUTS / "study.yaml")
    assert list(study.axes[0].labels) == ["a", "b"]
    assert [study.case((i,)).model_error.mass for i in range(2)] == [0.05, 0.1]


def test_an_opendocument_sheet():
    assert cases(INPUTS / "cases.ods") == [["name", "a.b", "a.c"], ["x", 0.05, 0.05], ["y", 1200, 3]]


@pytest.mark.parametrize("seed", range(5))
def test_seeded_exports_give_the_same_cases(tmp_path, seed):
    choose = random.Random(seed)
    for trial in range(20):
        header = ["name", "structure.masses.0", "model_error.mass"]
        rows = [[f"site ü{k}", choose.randint(1, 9**6) + 0.25, choose.randint(-40, 40) / 100] for k in range(4)]
        sums = [round(sum(row[i] for row in rows), 2) for i in (1, 2)]
        footer = choose.choice([[], [["Total", *sums]], [[], ["Summe", sums[0], ""]], [["", *sums]]])
        footer += choose.choice([[], [["Average", sums[0] / 4, sums[1] / 4]], [[], ["Checked in March"]]])
        footer = footer[:1] if footer[:1] == [["", *sums]] else footer
        title = choose.choice([[], [["Cases of 3 May, from plan.xlsx"], []], [["# a comment"]]])
        margin = choose.choice([[], [""]])
        sheet = [margin + row for row in [*title, header, *rows, *footer]]
        path = tmp_path / f"{trial}.{'csv' if trial else 'xlsx'}"
        if trial:
            path.write_bytes(exported(choose, sheet).encode(choose.choice(["utf-8-sig", "utf-16", "cp1252"])))
        else:
            book = Workbook()
            book.active.append(["Notes", 1])
            listing = book.create_sheet("cases")
            for row in sheet:
                listing.append(row)
            book.save(path)
        assert cases(path) == [header, *rows], trial


def exported(choose, sheet):
    separator = choose.choice(",;\t|")
    grouping, decimal = choose.choice([("", "."), ("", ","), (".", ","), (",", "."), ("\xa0", ","), ("'", ".")])
    marks = str.maketrans({",": grouping, ".": decimal})
    text = io.StringIO(choose.choice(["", f"sep={separator}\r\n"]), newline="")
    text.seek(0, io.SEEK_END)
    writer = csv.writer(text, delimiter=separator, quoting=choose.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
    for row in sheet:
        writer.writerow([f"{cell:,.2f}".translate(marks) if isinstance(cell, float) else cell for cell in row])
    return text.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.b,a.c\n[kg],[-]\n2.5-,０.５\n", [[-2.5, 0.5]]),
        ("a.b\n0,5\n1,25\n", [[0.5], [1.25]]),
        ("a.b;a.c\n5 %;WAHR\n−2,5%;FALSCH\n", [[0.05, True], [-0.025, False]]),
        ("a.b;a.c\n1.200;0,5\n1,250;2,1E+11\n", [[1200, 0.5], [1.25, 2.1e11]]),
        (',a.b,Comment\n0,"[1, 2]",first\n1,x.csv,\n', [[[1, 2]], ["x.csv"]]),
        ("name,a.b\nmin,1\nmax,3\nmean,2\n", [["min", 1], ["max", 3], ["mean", 2]]),
        ("name,a.b\n#1,1\n# off,7\ntotal_loss,3\n", [[None, 1], ["total_loss", 3]]),
        ("a.b,a.c\n1,10\n2,20\n3,30\n", [[1, 10], [2, 20], [3, 30]]),
        ("a.b,a.c\n1,10\n2,20\nTotal,30\n", [[1, 10], [2, 20]]),
    ],
)
def test_notations_and_rows_that_only_look_like_totals(tmp_path, text, expected):
    assert cases_in(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.b;a.c\n1,234;2\n", "line 2: the mark in 1,234 may set apart decimals or thousands"),
        ("name,a.b\nlow,1\nhigh,3\nmean,2\n", "line 4: this row may be a case or a summary"),
        ("a.b,a.c\n1,10\n2,20\n4,5\n7,35\n", "line 5: this row may be a case or a summary"),
        ("name,a.b\nx,0,5\ny,0,7\n", "line 2: it has 3 cells"),
        ("a.b\n[mm]\n5\n", "line 2: values are not converted from mm"),
        ("", "it needs a header"),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        cases_in(tmp_path, text)
