import csv
import gzip
import io
import json
import lzma
import zipfile
from datetime import time
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from shared import limits
from shared.errors import BadInput
from tests.support.builders import HOUR, assignees, by_id, problem
from tests.support.processes import evenhand
from tests.support.sheets import SheetTeam
from worker.files.problem_sheets import read_problem
from worker.files.tables.dialect import Dialect
from worker.files.tables.headings import Field
from worker.files.tables.sheet import read_sheets
from worker.files.tables.sheet_rows import read_records
from worker.files.tables.text import Source, read_source

EXAMPLES = Path(__file__).parents[3] / "docs/examples"
NAMES = ("tasks", "analysts", "types")
LONDON = Dialect(ZoneInfo("Europe/London"))


def joined(rows, separator=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(rows):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet()
        for r, row in enumerate(rows, start=2):
            sheet.write_row(
                r,
                1,
                [
                    float(c)
                    if c.replace(".", "").isdigit() and c[:2] != "00" and c[:2] != "01" and c[:2] != "03"
                    else c
                    for c in row
                ],
            )
    return content.getvalue()


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("export.csv", content)
    return packed.getvalue()


def with_decimal_commas(rows):
    return [[cell.replace(".", ",") if cell.replace(".", "").isdigit() else cell for cell in row] for row in rows]


SAVINGS = {
    "a mark": lambda rows: joined(rows, encoding="utf-8-sig"),
    "UTF-16 with tabs": lambda rows: joined(rows, "\t", "utf-16"),
    "UTF-16 with no mark": lambda rows: joined(rows, encoding="utf-16-le"),
    "a German Excel": lambda rows: joined(with_decimal_commas(rows), ";", "cp1252"),
    "quoted decimal commas": lambda rows: joined(with_decimal_commas(rows)),
    "titles and gaps": lambda rows: joined([["Fund checks, by type"], [], rows[0], [""] * 3, *rows[1:], []]),
    "loud headings": lambda rows: joined([[f" {cell.upper().replace('_', ' ')} " for cell in rows[0]], *rows[1:]]),
    "gzip": lambda rows: gzip.compress(joined(rows)),
    "xz": lambda rows: lzma.compress(joined(rows)),
    "zip": lambda rows: zipped(joined(rows)),
    "xlsx": workbook,
    "gzipped xlsx": lambda rows: gzip.compress(workbook(rows)),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, saving):
    for name in NAMES:
        rows = list(csv.reader((EXAMPLES / f"{name}.csv").read_text().splitlines()))
        (tmp_path / name).write_bytes(SAVINGS[saving](rows))
    clean = read_problem(*(EXAMPLES / f"{name}.csv" for name in NAMES), Dialect())
    assert read_problem(*(tmp_path / name for name in NAMES), Dialect()) == clean
    assert (clean.analysts[0].id, clean.tasks[2].progress) == ("007", 0.5)


def column(kind, *cells, dialect=LONDON, heading="value", separator=";"):
    fields = {"id": Field("id", ("id",), True), "value": Field(kind, ("value",))}
    content = joined([["id", heading], *enumerate(cells)], separator)
    [sheet] = read_sheets(Source(Path("f.csv"), content), dialect, lambda row: row[0] == "id", lambda row: None)
    return [record.values.get("value") for record in read_records(sheet, fields)]


@pytest.mark.parametrize(
    ("kind", "cells", "value"),
    [
        ("id", ["10861", "10861.0", " 10861 ", '="10861"'], "10861"),
        ("priority", ["1", "1.0", "P1", "p 1", "High", "1 - Critical"], 1),
        ("number", ["0,45", "45%", "45 %", ",45", "4.5e-1"], 0.45),
        ("number", ["1234,5", "1.234,5", "1 234,5", "1,234.5", "1'234.5"], 1234.5),
        ("number", ["1.800", "1800,0"], 1800),
        ("duration", ["1:30", "01:30:00", "90 min", "1,5 h", "1h30", "1h 30m", "PT1H30M", "5400 s"], 5400),
        ("date", ["9:30", "09:30:00", "9:30 am", "9h30"], time(9, 30)),
        ("number", ["", "-", "N/A"], None),
    ],
)
def test_cells_as_people_type_them(kind, cells, value):
    assert column(kind, *cells) == [value] * len(cells)


@pytest.mark.parametrize(
    "cell",
    [
        "13/03/2026 17:00",
        "3/13/26 5:00 PM",
        "13.03.2026, 17:00",
        "Fri, 13 Mar 2026 17:00",
        "March 13, 2026 5pm",
        "2026/03/13 17:00",
    ],
)
def test_dates_in_the_usual_spellings(cell):
    assert [str(moment) for moment in column("date", cell, cell)] == ["2026-03-13 17:00:00"] * 2


def test_a_heading_gives_the_unit_and_another_row_the_order_of_a_date():
    assert column("duration", "1,5", "1:00", heading="Value (hours)") == [5400, 3600]
    assert str(column("date", "02/03/2026", "13/03/2026")[0]) == "2026-03-02"
    assert str(column("date", "02/03/2026", dialect=Dialect(day_first=False))[0]) == "2026-02-03"


@pytest.mark.parametrize(
    ("kind", "cell", "remedy"),
    [
        ("date", "02/03/2026", "--date-order"),
        ("number", "1.800", "--decimal"),
        ("duration", "90", "minutes"),
        ("priority", "soon", "P1"),
    ],
)
def test_an_ambiguous_cell_is_named_with_what_settles_it(kind, cell, remedy):
    with pytest.raises(BadInput, match=f"f.csv, row 2, column 'value': '{cell}' .*{remedy}"):
        column(kind, cell)


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp1252", "Müller"), ("cp1250", "Michał Żółć"), ("cp1251", "Проверка цены облигации")]
)
def test_windows_code_pages(encoding, text):
    notices = []
    assert Source(Path("f"), text.encode(encoding)).text(None, notices.append) == text
    assert "--encoding" in notices[0]


@pytest.mark.parametrize(
    ("text", "dialect", "message"),
    [
        ("id,type,priorty\nx,k,1\n", LONDON, "did you mean 'priority'"),
        ("id,type,priority\nx,k,25\n", LONDON, "row 2, column 'priority': .*20, not 25"),
        ("id,type,complexity\nx,k,1,5\n", LONDON, "row 2: has more cells"),
        ("id,type\nx,k\nx,other\n", LONDON, "row 3.*also in row 2"),
        ('id,type,title\nx,k,"open\ny,k,fine\n', LONDON, "never closed"),
        ("id,type,due\nx,k,2026-03-02 17:00\n", Dialect(), "row 2, column 'due': .*--timezone"),
        ("id,type,due\nx,k,2026-10-25 01:30\n", LONDON, "twice or not at all"),
    ],
)
def test_a_bad_sheet_names_the_place_and_the_remedy(text, dialect, message):
    with pytest.raises(BadInput, match=message):
        SheetTeam().take(text, dialect)


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 40 * limits.MIB)
    (bomb := tmp_path / "big.gz").write_bytes(gzip.compress(bytes(41 * limits.MIB), 1))
    with pytest.raises(BadInput, match="once unpacked"):
        read_source(bomb)


def test_three_spreadsheets_make_a_live_team_and_sending_them_again_undoes_nothing(team, tmp_path):
    def send(path):
        assert evenhand("send", team.name, path, "--url", team.service.url).returncode == 0
        return team.settle()["applied"]

    applied = [send(EXAMPLES / f"{name}.csv") for name in reversed(NAMES)][-1]
    assert len(assignees(team.checked_plan())) == 9
    escalation = {"specversion": "1.0", "id": "1", "source": "manager", "type": "evenhand.task.updated"}
    team.send(escalation | {"data": {"id": "P-104", "priority": 1}})
    (edited := tmp_path / "tasks.csv").write_text(
        (EXAMPLES / "tasks.csv").read_text().replace("C-203,cash,3", "C-203,cash,2")
    )

    assert [send(EXAMPLES / "analysts.csv"), send(edited)] == [applied + 1, applied + 2]
    tasks = by_id(team.get("problem")["tasks"])
    assert (tasks["P-104"]["priority"], tasks["C-203"]["priority"]) == (1, 2)


def test_a_written_plan_keeps_formulas_as_text(tmp_path):
    document = json.dumps(problem(["a"], [{"id": "007", "title": "=1+1 $x^$"}]))
    for name in ("plan.csv", "plan.xlsx"):
        result = evenhand("solve", "-", "--out", tmp_path / name, "--plot", tmp_path / "plan.svg", stdin=document)
        assert result.returncode == 0, result.stderr
    assert "a,1,007,'=1+1 $x^$,check,2,0,3600" in (tmp_path / "plan.csv").read_text()
    row = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()[1]
    assert row[:8] == ["a", 1, "007", "=1+1 $x^$", "check", 2, 0, HOUR]
    assert "007" in (tmp_path / "plan.svg").read_text()
