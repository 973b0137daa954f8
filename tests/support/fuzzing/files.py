"""Good files, spoiled by lot. Each must be read, or refused with a reason."""

import bz2
import gzip
import io
import json
import lzma
import random
import re
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from scheduler.learning.from_log import learn
from shared.errors import BadInput
from shared.problem import Problem
from shared.sheets import Known, LastSheet
from tests.support.builders import arrived, problem, staffed
from tests.support.sheets import IN_UTC, SAMPLES
from worker.files.columns.name_matching import Names
from worker.files.json_files import document_in, events_in
from worker.files.logs.work_log import read_work_log
from worker.files.problem_sheets import read_problem
from worker.files.sync.sheet_sync import SyncOptions, compare_sheets
from worker.files.tables.text import source_of
from worker.files.team_contents import File, read_contents

_EXAMPLES = Path(__file__).parents[3] / "docs/examples"
_CALENDAR = b"""BEGIN:VCALENDAR
VERSION:2.0
X-WR-TIMEZONE:Europe/London
BEGIN:VTIMEZONE
TZID:Office
BEGIN:STANDARD
DTSTART:19701025T020000
TZOFFSETFROM:+0100
TZOFFSETTO:+0000
RRULE:FREQ=YEARLY;INTERVAL=1;BYMONTH=10;BYDAY=-1SU
END:STANDARD
END:VTIMEZONE
BEGIN:VEVENT
UID:1
SUMMARY:Early shift
ATTENDEE;CN=Desk one:mailto:one@example.com
DTSTART;TZID=Office:20350319T090000
DURATION:PT8H
RRULE:FREQ=WEEKLY;INTERVAL=1;BYDAY=MO,TU;BYHOUR=9;BYSECOND=0;COUNT=9
EXDATE;TZID=Office:20350320T090000
END:VEVENT
BEGIN:VEVENT
UID:2
SUMMARY:Desk one: annual leave
DTSTART;VALUE=DATE:20350327
DTEND;VALUE=DATE:20350328
END:VEVENT
END:VCALENDAR
"""
_FUNDS = b"fund,name,owners,cut-off\nF,Bond,a1,2035-03-19 16:00\nG,Equity,a1;a2,17:00\n"
_ROTAS = {
    "titled-rota.csv": b"Week commencing 19/03/2035\nName,Mon,Tue,Wed\nDesk one,E,9-17,OFF\n\nE = 06:00-14:00\n",
    "month-rota.csv": b"March 2035\n,1,2,3,4,5,6,7,8\nDesk one,9-17,9-17,OFF,AL,22-6,9-17,9-17,8\n",
    "downward-rota.csv": b"Date,Desk one,Desk two\n19 Mar,9-17,OFF\n20 Mar,22:00-06:00,9-17\n",
}
_NUMBERS = b"0 -1 1e-200 1e308 1e999 nan inf 0.0000001 24 60 366 9999 99999 2958465 1048576 4294967295 99991231".split()
_DATES = (
    *b"0001-01-01 9999-12-31 31/12/9999 1899-12-30 1970-01-01 8999-12-31 2035-02-30 99:99 24:00 00:00-00:00".split(),
    *(b"9999-12-31T23:59:59-14:00", b"0001-01-01T00:00:00+14:00", b"9999-12-31 23:00", b"December 9999"),
    *(b"2035-03-19 09:00+99:99", b"00010101T000000", b"99991231T235959Z", b"P999999999D", b"99999999999999:00"),
)
_WORDS = (
    *(b"", b'"', b"\0", b"\xff\xfe", b"#REF!", "²".encode(), "٣".encode(), b"\\ud800", b"\r", b"null", b"true", b"[]"),
    *b"DAILY SECONDLY YEARLY INTERVAL=0 BYSETPOS=0 BYMONTH=2;BYMONTHDAY=30 XFD1048576 CQ1048576 A0 OFF".split(),
)
_RUNS = (b"9", b" ", b",", b"a", b"1,", b"a ", b"[", b"9-17 ", b"-", b"\n", b"<a>", b"1h ", b"Mon ")
_TOKENS = (rb"\d+", rb"[^,;\t\r\n]+", rb"[\w.]+", rb"\d[\dT:/ .-]+\d")


@cache
def good_files():
    files = {path.name: path.read_bytes() for path in sorted([*SAMPLES.iterdir(), *_EXAMPLES.iterdir()])}
    events = "\n".join(json.dumps(each | {"id": "1"}) for each in (*staffed("a"), arrived("x", complexity=2)))
    return (
        files
        | _ROTAS
        | {
            "series.ics": _CALENDAR,
            "funds.csv": _FUNDS,
            "events.jsonl": events.encode(),
            "problem.json": json.dumps(problem("ab", "xyz")).encode(),
        }
    )


def _extreme(chance):
    if chance.random() < 0.15:
        return chance.choice(_RUNS) * chance.choice([300, 5_000, 100_000])
    return chance.choice(chance.choice([_NUMBERS, _DATES, _WORDS]))


def _mutated(chance, content):
    at = chance.randrange(len(content) + 1)
    lines = content.splitlines(keepends=True) or [b""]
    line = chance.randrange(len(lines))
    match chance.randrange(14):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + chance.randbytes(1) + content[at + 1 :]
        case 2:
            return content[:at] + _extreme(chance) + content[at:]
        case 3:
            lines[line] *= chance.choice([0, 2, max(200_000 // (len(lines[line]) + 1), 1)])
            return b"".join(lines)
        case 4:
            lines[line] = chance.choice(chance.choice(list(good_files().values())).splitlines(keepends=True))
            return b"".join(lines)
    tokens = list(re.finditer(chance.choice(_TOKENS), content[:20_000]))
    if not tokens:
        return content
    token = chance.choice(tokens)
    return content[: token.start()] + _extreme(chance) + content[token.end() :]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def members_of(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


_PACKINGS = (
    lambda content: gzip.compress(content, mtime=0),
    bz2.compress,
    lambda content: lzma.compress(content, preset=0),
    lambda content: zipped({"f": content}),
    lambda content: zipped({"f": content}, zipfile.ZIP_BZIP2),
    lambda content: content.decode("latin-1").encode("utf-16"),
)


def spoiled_file(seed):
    chance = random.Random(seed)
    endings = chance.choice([".csv"] * 6 + [".xlsx", ".ics", (".json", ".jsonl", ".xes", ".xls")])
    name = chance.choice([name for name in good_files() if name.endswith(endings)])
    content = good_files()[name]
    members = members_of(content) if name.endswith(".xlsx") else {name: content}
    parts = [part for part in members if part == name or re.search("sheet|Strings|workbook|styles", part)]
    for _ in range(chance.randint(1, 3)):
        part = chance.choice(parts)
        members[part] = _mutated(chance, members[part])
    content = members[name] if name in members else zipped(members)
    if chance.random() < 0.15:
        content = chance.choice(_PACKINGS)(content)
        if chance.random() < 0.5:
            content = _mutated(chance, content)
    return name, content


def _as_a_sheet(source):
    known = Known(types=["Price", "Cash", "check"], analysts={"a1": "Desk one"})
    contents = read_contents([File(source, IN_UTC)], Names(known.types, known.analysts))
    compare_sheets(contents, known, lambda _: LastSheet(), SyncOptions())


def _as_a_log(source):
    log = read_work_log(source, IN_UTC).log
    if (log.seconds > 0).any():
        learn(log.rows(log.seconds > 0))


def _as_part_of_a_problem(source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, source.path)
        path.write_bytes(source.content)
        tasks, analysts, types = (_EXAMPLES / f"{name}.csv" for name in ("tasks", "analysts", "types"))
        if re.search("rota|roster|skills|hours|leave|break|people|analysts|ics", path.name):
            read_problem(tasks, path, types, IN_UTC)
        else:
            read_problem(path, analysts, types, IN_UTC)


def _reader_for(source, seed):
    name = source.path.name
    if source.is_json:
        return events_in if name.endswith("l") else lambda source: document_in(source, Problem)
    if re.match("2[0-6]|history", name):
        return _as_a_log
    return _as_a_sheet if seed % 4 else _as_part_of_a_problem


def file_case(seed):
    name, content = spoiled_file(seed)
    try:
        source = source_of(Path(name), content)
        _reader_for(source, seed)(source)
    except BadInput as error:
        return "stopped by a cap" if "that reading may take" in str(error) else "refused"
    return "read"
