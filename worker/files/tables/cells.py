"""Cells as people type them: ids, numbers, durations, priorities and yes or no."""

import math
import re
import unicodedata
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

from worker.files.tables.dialect import Ambiguous, BadCell
from worker.files.tables.sheet import Sheet

_BLANKS = {"", "-", "–", "—", "n/a", "#n/a", "na", "null", "none", "nan", "\\n", "?", "--"}
_PRIORITIES = {
    1: ("blocker", "critical", "urgent", "highest", "very high", "high", "h", "important", "immediate", "alta", "hoch"),
    2: ("medium", "med", "normal", "moderate", "m", "major", "standard", "media", "mittel"),
    3: ("low", "minor", "l", "baja", "niedrig"),
    4: ("lowest", "very low", "trivial", "planning"),
}
_NO_PRIORITY = {"no priority", "undefined", "unassigned", "not set", "unprioritized", "not prioritized", "needs triage"}
_ERRORS = {"#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_FLAGS = {
    True: ("1", "1.0", "true", "yes", "y", "t", "x", "on", "true positive", "wahr", "vrai", "ja", "✓", "✔"),
    False: ("0", "0.0", "false", "no", "n", "f", "off", "false positive", "falsch", "faux", "nein"),
}
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_GROUPING = str.maketrans({" ": "", "\xa0": "", "\u202f": "", "\u2009": "", "'": "", "\u2019": "", "−": "-"})
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_CLOCK = re.compile(r"(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?\s*h?")
_AMOUNT = re.compile(r"([\d.,]+)\s*([a-z]+)\.?[\s,]*")
# Excel shows a duration of over a day as a date in January 1900.
_ZERO_DURATION = datetime(1899, 12, 31)  # noqa: DTZ001


def text_of(cell: Any) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    text = cell.strip(" \t\r\n\xa0\u200b\ufeff\0")
    if text.startswith('="') and text.endswith('"'):  # how exports keep Excel from eating leading zeros
        text = text[2:-1]
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and text_of(cell).lower() in _BLANKS


def id_of(cell: Any) -> str:
    """007 stays as it is, and 10861.0, which was a number somewhere on its way, is 10861."""
    text = text_of(cell)
    return text[:-2] if re.fullmatch(r"\d+[.,]0", text) else text


def flag_of(cell: Any) -> bool:
    for value, words in _FLAGS.items():
        if text_of(cell).lower() in words:
            return value
    raise BadCell("is not yes or no; write one of those")


def is_flag(cell: Any) -> bool:
    return any(text_of(cell).lower() in words for words in _FLAGS.values())


def is_error(cell: Any) -> bool:
    """What a spreadsheet shows for a formula that failed. #N/A only means that there is no value."""
    return isinstance(cell, str) and cell.strip() in _ERRORS


def priority_of(cell: Any) -> int | None:
    text = text_of(cell).lower()
    if text in _NO_PRIORITY:
        return None
    if match := re.fullmatch(r"(?:p|prio|priority)?[\s-]*(\d{1,6})(?:[.,]0+)?(?:\s*[-–:(]?\s*[a-z ]+\)?)?", text):
        return int(match[1])
    for priority, words in _PRIORITIES.items():
        if text in words:
            return priority
    raise BadCell("is not a priority; write 1, P1 or High, or say which it is with --means WORD=2")


class Numbers:
    """The numbers of one column. What a point or a comma means is learned from the column, then from the sheet."""

    def __init__(self, sheet: Sheet, column: int) -> None:
        self._sheet = sheet
        self._column = column

    def number(self, cell: Any) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = unicodedata.normalize("NFKC", text_of(cell)).translate(_GROUPING)
        digits = text.removesuffix("%")
        if not _NUMBER.fullmatch(digits):
            raise BadCell("is not a number; write one such as 1.5")
        mark = self._settled(digits) if _COULD_BE_THOUSANDS.fullmatch(digits) else _decimal_mark(digits) or "."
        whole, point, fraction = digits.partition(mark)
        if not re.fullmatch(r"[-+]?(\d*([eE][-+]?\d+)?|\d{1,3}([.,]\d{2,3})*[.,]\d{3})", whole) or re.search(
            "[.,]", fraction
        ):
            raise BadCell("is not a number; write one such as 1.5")
        value = float(re.sub("[.,]", "", whole) + "." * bool(point) + fraction)
        if not math.isfinite(value):
            raise BadCell("is too large; write a smaller number")
        return value if digits == text else round(value / 100, 12)

    def seconds(self, cell: Any, unit: float | None) -> float:
        """A duration. `unit` is that of a bare number, where the heading gives one."""
        if isinstance(cell, time):
            return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        if isinstance(cell, timedelta) or (isinstance(cell, datetime) and cell.year == 1900):
            return (cell if isinstance(cell, timedelta) else cell - _ZERO_DURATION).total_seconds()
        text = text_of(cell).lower()
        if match := _CLOCK.fullmatch(text):
            return int(match[1]) * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))
        text = re.sub(r"(?<=\dh)\s*(\d\d)$", r"\1m", text.removeprefix("pt"))
        if (parts := _AMOUNT.findall(text)) and not _AMOUNT.sub("", text) and all(word in UNITS for _, word in parts):
            return sum(self.number(amount) * UNITS[word] for amount, word in parts)
        try:
            amount = self.number(cell)
        except Ambiguous:
            raise
        except BadCell:
            raise BadCell("is not a duration; write one such as 1:30 or 90 min") from None
        if unit is None and amount:
            raise Ambiguous("has no unit; put seconds, minutes or hours in the heading")
        return amount * (unit or 0)

    def _settled(self, digits: str) -> str:
        mark = self._sheet.dialect.decimal or self._evident_mark
        if mark or ("." in digits and self._sheet.separator != ";"):
            return mark or "."
        raise Ambiguous("could be a decimal or thousands; give --decimal point or --decimal comma")

    @cached_property
    def _evident_mark(self) -> str | None:
        everywhere = (cell for _, cells in islice(self._sheet.rows, 2000) for cell in cells)
        for cells in (self._sheet.column(self._column), everywhere):
            texts = (cell.strip().rstrip("%").translate(_GROUPING) for cell in cells if isinstance(cell, str))
            numbers = (t for t in texts if _NUMBER.fullmatch(t) and not _COULD_BE_THOUSANDS.fullmatch(t))
            marks = {_decimal_mark(t) for t in numbers if not re.fullmatch(r"\d\d?\.\d\d?\.\d+", t)}
            if found := next((mark for mark in ",." if mark in marks), None):
                return found
        return None


def _decimal_mark(digits: str) -> str | None:
    marks: list[str] = re.findall("[.,]", digits)
    if len(marks) > 1 and marks[-1] == marks[-2]:
        return "," if marks[-1] == "." else "."
    return marks[-1] if marks else None
