import datetime
import io
import json
import re
import zipfile

import openpyxl
import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files import ReadLimits, read_data
from robustmip.inputs.files.plans.reading import read_plan

PROBLEM = {
    "variables": [{"name": name, "type": "binary"} for name in ("größe", "101")],
    "objective": {"sense": "minimize", "terms": {"größe": 2, "101": 3}},
}
HEADER, BODY = ["variable", "deviation"], [["größe", 1.125], [101, 1500]]


def workbook(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet(f"Sheet {len(book.worksheets) + 1}")
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def deviations(content, **limits):
    data = read_data(json.dumps(PROBLEM).encode(), content, gamma=1, limits=ReadLimits(**limits))
    return data["uncertainty"]["deviations"]


def hide_the_first(book):
    book.worksheets[0].sheet_state, book.active = "hidden", 1


def as_percentage(book):
    book.worksheets[0]["B2"].number_format = "0.0%"


@pytest.mark.parametrize(
    "content",
    [
        workbook([HEADER, *BODY]),
        workbook(
            [["Notes"]],
            [["Prices"], [], [None, " Variable", "Deviation (€)"], [], *([None, *r] for r in BODY)],
        ),
        workbook([HEADER, [*BODY[0], None, "ask Kim"], ["101", "1500,0"], [None, None, None, "a note"]]),
        workbook([HEADER, ["größe", 7]], [HEADER, *BODY], change=hide_the_first),
        workbook([["variable", "low", "high"], ["größe", 1, 3.125], [101, None, 1503]]),
    ],
    ids=["clean", "titles and margins", "notes and text", "a hidden copy", "low and high"],
)
def test_every_layout_has_one_meaning(content):
    assert deviations(content) == {"größe": 1.125, "101": 1500}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (workbook([HEADER, *BODY], change=as_percentage), "Line 2 .*'112.5%'.*give an amount"),
        (workbook([[*HEADER, "weight"], [*BODY[0], "#DIV/0!"]]), "Line 2 .*'#DIV/0!'"),
        (workbook([[*HEADER, "gamma"], [*BODY[0], "=1+1"]]), "Line 2 .*never calculated"),
        (workbook([[], HEADER, ["größe", datetime.date(2020, 5, 1)]]), "Line 3 .*'2020-05-01"),
        (workbook([HEADER, ["größe", True]]), "Line 2 .*'True'"),
        (workbook([HEADER, *BODY], [HEADER, *BODY]), "'Sheet 1' and 'Sheet 2'"),
        (workbook([["variable", "price"]], []), r"no sheet \('Sheet 1', 'Sheet 2'\) has the columns"),
        (workbook([HEADER, *BODY])[:-30], "cut short"),
    ],
    ids=range(8),
)
def test_faults_are_named(content, expected):
    with pytest.raises(InvalidRequest) as raised:
        deviations(content)
    assert re.search(expected, raised.value.detail)


def test_limits():
    content = workbook([HEADER, *BODY])
    with pytest.raises(InvalidRequest, match="counted unpacked"):
        deviations(content, max_bytes=len(content))
    far_corner = workbook([HEADER, *BODY], change=lambda book: book.active.cell(1_000_000, 16_000, "x"))
    with pytest.raises(InvalidRequest, match="spans too many cells"):
        deviations(far_corner)


def test_a_workbook_is_no_model_but_may_hold_a_plan():
    content = workbook([["variable", "value"], [101, 1]])
    assert read_plan(content, {"101"}) == {"101": 1}
    with pytest.raises(InvalidRequest, match="is a workbook"):
        read_data(content, gamma=0)
    with zipfile.ZipFile(damaged := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook")
    with pytest.raises(InvalidRequest, match="damaged workbook"):
        deviations(damaged.getvalue())
