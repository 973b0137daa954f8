"""Small files that would take without end to read, each with what its refusal must say."""

import bz2
import gzip
import struct
import zipfile

from shared import limits
from tests.support.fuzzing.files import members_of, zipped
from tests.support.sheets import workbook_of

_SHEET = "xl/worksheets/sheet1.xml"


def repeating(rule):
    event = f"UID:1\nSUMMARY:Desk one\nDTSTART:20250319T090000Z\nDURATION:PT8H\nRRULE:{rule}"
    return f"BEGIN:VCALENDAR\nVERSION:2.0\nBEGIN:VEVENT\n{event}\nEND:VEVENT\nEND:VCALENDAR\n".encode()


def with_a_cell_at(cell):
    def draw(sheet):
        sheet.write_row("A1", ["id", "type"])
        sheet.write_row("A2", ["x", "check"])
        sheet.write(cell, "stray")

    return workbook_of(draw)


def _replaced(workbook, member, old, new):
    members = members_of(workbook)
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new)})


def stray_cell_undeclared():
    return _replaced(with_a_cell_at("CQ1048576"), _SHEET, b'ref="A1:CQ1048576"', b'ref="A1:B2"')


def _one_long_text_in_every_cell():
    workbook = workbook_of(lambda sheet: sheet.write_column("A1", ["text"] * 2_000))
    return _replaced(workbook, "xl/sharedStrings.xml", b">text<", b">" + b"text" * limits.MIB + b"<")


def _zip_that_understates_its_size():
    """bzip2 streams cannot be joined inside a zip, so this is as large as is quick to make."""
    packed = zipped({"f.csv": bytes(9 * limits.MIB)}, zipfile.ZIP_BZIP2)
    return packed.replace(struct.pack("<I", 9 * limits.MIB), struct.pack("<I", 100))


def rule_that_never_falls():
    """There is no 30 February, and the library looks for one until the year 9999."""
    return repeating(
        "FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30;BYSETPOS=2\nRRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=31;BYSETPOS=2"
    )


_SIXTY = ",".join(map(str, range(60)))
BOMBS = {
    "no interval": (lambda: repeating("FREQ=DAILY;INTERVAL=0"), "'Desk one' repeats with INTERVAL=0"),
    "every second": (lambda: repeating(f"FREQ=DAILY;BYSECOND={_SIXTY}"), "more often than any shift"),
    "every minute": (lambda: repeating(f"FREQ=DAILY;BYHOUR=1,2;BYMINUTE={_SIXTY}"), "more often than any shift"),
    "a second rule": (lambda: repeating("FREQ=DAILY\nRRULE:FREQ=SECONDLY"), "more often than any shift"),
    "a crowd": (lambda: repeating("FREQ=DAILY;BYHOUR=1,2,3" + "\nATTENDEE:mailto:a" * 99), "shifts for its size"),
    "stray cell": (lambda: with_a_cell_at("CQ1048576"), "reaches as far as CQ1048576"),
    "gzip": (lambda: gzip.compress(bytes(limits.MIB)) * 450, "500 times its size once unpacked"),
    "bzip2": (lambda: bz2.compress(bytes(limits.MIB)) * 5_000, "500 times its size once unpacked"),
    "zip": (lambda: zipped({"f.csv": bytes(20 * limits.MIB)}), "500 times its size once unpacked"),
    "understated zip": (_zip_that_understates_its_size, "cannot be unpacked"),
    "xlsx": (
        lambda: _replaced(with_a_cell_at("C1"), _SHEET, b"<sheetData>", b"<sheetData>" + b" " * 30 * limits.MIB),
        "500 times its size once unpacked",
    ),
    "one row repeated": (lambda: gzip.compress(b"id,type\n" + b"x,check\n" * 900_000), "900,001 rows in"),
    "one long row": (
        lambda: b"Date,Desk one\n" + b"19 Mar,9-17\n" * 10_000 + b"20 Mar" + b",1" * 2_500,
        "row 10002: has 2,501 cells",
    ),
    "endless header": (lambda: b"id," * 100_000 + b"\n", "the limit is 16,384 columns"),
}
# Only the cap on memory stops these.
SWELLING = {"undeclared stray cell": stray_cell_undeclared, "one long text": _one_long_text_in_every_cell}
