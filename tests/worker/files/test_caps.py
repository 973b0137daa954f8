"""A file that would take without end is refused, and a large honest one is not."""

import gc
import gzip
import os
import re
import resource
import signal
import sys
from pathlib import Path

import pytest

from shared import limits
from shared.errors import BadInput, TooLarge
from tests.support import bombs
from tests.support.sheets import IN_UTC, SheetTeam, workbook_of
from worker.files.caps import allow_seconds, capped, in_own_process
from worker.files.columns.name_matching import Names
from worker.files.tables.text import rereadable_lines, source_of
from worker.files.team_contents import File, read_contents

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps memory")


def read(content):
    return read_contents([File(source_of(Path("f"), content), IN_UTC)], Names(["check"], {}))


@pytest.fixture
def little_time(monkeypatch):
    read(bombs.repeating("FREQ=DAILY;COUNT=1"))  # imports take time too
    read(workbook_of(lambda sheet: sheet.write_row("A1", ["id", "type"])))
    monkeypatch.setattr(limits, "READING_SECONDS", 0.2)
    gc.freeze()  # or one collection of the whole test run's objects would use that up
    yield
    gc.unfreeze()


@pytest.mark.parametrize("name", bombs.BOMBS)
def test_a_reader_says_what_is_out_of_proportion(name):
    make, message = bombs.BOMBS[name]
    with pytest.raises(BadInput, match=message):
        read(make())


@on_linux
@pytest.mark.parametrize("name", bombs.SWELLING)
def test_a_workbook_that_swells_inside_the_library_is_refused(name):
    """On a machine that is slow to hand out memory, the time runs out first."""
    with pytest.raises(TooLarge, match=r"f: is past the limit on the (memory|time)"):
        read(bombs.SWELLING[name]())


def test_a_rule_that_never_falls_runs_out_of_time(little_time):
    with pytest.raises(TooLarge, match="f: is past the limit on the time"):
        read(bombs.rule_that_never_falls())


def _workbook_of_tasks(count):
    def draw(sheet):
        for row in range(count + 1):
            sheet.write_row(row, 0, [f"t{row}", "check"] if row else ["id", "type"])

    return workbook_of(draw)


@pytest.mark.parametrize(
    ("make", "rows"),
    [
        (lambda: gzip.compress(b"id,type\n" + b"".join(b"t%d,check\n" % i for i in range(30_000))), 30_000),
        (lambda: _workbook_of_tasks(15_000), 15_000),
    ],
    ids=["gzip", "xlsx"],
)
def test_time_is_allowed_for_a_files_size(make, rows, little_time):
    assert len(read(make()).tasks) == rows


def test_cells_that_are_only_formatted_are_not_stray():
    def draw(sheet):
        sheet.write_row("A1", ["id", "type"])
        sheet.write_row("A2", ["x", "check"])
        sheet.write_blank("CQ1048576", None, sheet.default_url_format)

    assert list(read(workbook_of(draw)).tasks) == ["x"]


def test_a_split_shift_may_repeat_twice_a_day():
    calendar = bombs.repeating("FREQ=DAILY;BYHOUR=6,14;BYSECOND=0;COUNT=2").replace(b"2025", b"2035")
    assert SheetTeam(calendar.replace(b"PT8H", b"PT2H").replace(b"T09", b"T06")).hours("Desk one") == [
        "19 06:00-08:00",
        "19 14:00-16:00",
    ]


def test_one_far_event_does_not_spell_every_series_out_until_then():
    far = b"BEGIN:VEVENT\nUID:2\nSUMMARY:Desk two\nDTSTART:89000319T090000Z\nDURATION:PT8H\nEND:VEVENT\nEND:VCALENDAR"
    calendar = bombs.repeating("FREQ=DAILY").replace(b"END:VCALENDAR", far)
    assert read(calendar).tables[0].rows == 366 + 1


def test_an_export_with_an_endless_line_is_refused(tmp_path):
    (path := tmp_path / "export.gz").write_bytes(gzip.compress(b"x" * limits.MIB) * 2_000)
    with rereadable_lines(path) as lines, pytest.raises(TooLarge, match="64 MiB"):
        next(lines())


def test_a_date_out_of_range_is_refused_by_its_cell_and_an_expiry_in_9999_is_never():
    with pytest.raises(BadInput, match=re.escape("row 2, column 'To': '9999-12-31' is not in a year from 1970")):
        SheetTeam("id,Leave type,From,To\na1,Holiday,2035-03-19,9999-12-31\n")
    team = SheetTeam("id,qualification:senior\na1,9999-12-31\n")
    assert team.state.analysts["a1"].profile.qualifications == {"senior": None}


@pytest.mark.parametrize(
    "rota",
    [
        "a1,2035-03-19,09:00,17:00,12:00-13:00\n",
        "Week commencing 31/12/9999\nName,Mon,Tue,Wed\nDesk one,9-17,9-17,OFF\n",
        "Name,30/12/9999,31/12/9999\nDesk one,9-17,22-6\n",
    ],
    ids=["no header", "a title in 9999", "days in 9999"],
)
def test_an_odd_rota_is_refused(rota):
    with pytest.raises(BadInput):
        SheetTeam(rota)


def test_compiled_code_that_never_returns_is_ended(little_time):
    with pytest.raises(TooLarge, match="time"):
        in_own_process("f", lambda: sum(range(10**18)))  # which never looks for signals


def test_no_allowance_passes_the_most(little_time):
    def read_for_ever():
        while True:
            allow_seconds(10)

    with pytest.raises(TooLarge, match="time"):
        in_own_process("f", read_for_ever, most_seconds=0.3)


def test_a_files_process_holds_nobody_elses_connection_open():
    ours, theirs = os.pipe()
    with os.fdopen(ours), os.fdopen(theirs, "w"):
        assert in_own_process("f", lambda: os.fstat(theirs).st_ino) != os.fstat(theirs).st_ino


@on_linux
def test_the_caps_are_lifted_after_reading():
    before = resource.getrlimit(resource.RLIMIT_DATA), signal.getsignal(signal.SIGPROF)
    with pytest.raises(TooLarge, match="memory"), capped("f"):
        bytearray(limits.READING_BYTES + 100 * limits.MIB)
    assert (resource.getrlimit(resource.RLIMIT_DATA), signal.getsignal(signal.SIGPROF)) == before
    assert signal.getitimer(signal.ITIMER_PROF)[0] == 0
