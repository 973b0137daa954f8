"""Reading a work log. Rows that cannot be used are left out and counted, since real logs are dirty."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.layout import Floats
from scheduler.learning.from_log import LONGEST_SITTING, Codes, Log
from shared import limits
from shared.errors import BadInput, TooLarge, quoted
from shared.units import DAY
from worker.files.logs.log_columns import (
    DURATIONS,
    columns_of,
    could_matter,
    is_a_tickets_life,
    only_completions,
    recognise,
)
from worker.files.tables.cells import Numbers, flag_of, id_of, is_blank, text_of
from worker.files.tables.dates import Dates
from worker.files.tables.dialect import Ambiguous, BadCell, Dialect
from worker.files.tables.sheet import Sheet, read_sheets
from worker.files.tables.text import Source, capped_for
from worker.files.tables.words import key_of

_EARLIEST = 0.0  # 1970
_LATEST = 4.2e9  # about 2100
_MOST_PAIRS = 20_000_000
_MOST_OVERLONG = 0.25  # the share of tickets open for over a working day, past which that is plainly not work
_BEGINS = ("start", "resume")
_PAUSES = ("suspend",)
_GIVES_UP = ("ate abort", "pi abort", "withdraw", "abort")


@dataclass
class WorkLog:
    log: Log
    row_numbers: Codes  # of the log's rows, in the file
    columns: dict[str, str]
    left_out: dict[str, list[int]]  # row numbers, by reason


def read_work_log(source: Source, dialect: Dialect) -> WorkLog:
    with capped_for(source):
        return _read(source, dialect)


def _read(source: Source, dialect: Dialect) -> WorkLog:
    def score(headers: list[str]) -> float:
        columns = recognise(headers, dialect)
        return len(set(columns.values())) * (1 + (columns.keys() >= {"analyst", "type"}))

    sheets = read_sheets(source, dialect, score, lambda headers: could_matter(headers, dialect))
    sheet = max(sheets, key=lambda sheet: sheet.merit)
    for other in sheets:
        if other is not sheet and other.headers == sheet.headers:  # such as a tab for each month
            sheet.rows += other.rows
            dialect.notify(f"{other.name}: is read too")
    return _Reader(sheet, columns_of(sheet)).read()


class _Reader:
    def __init__(self, sheet: Sheet, columns: dict[str, int]) -> None:
        self._sheet = sheet
        self._columns = columns
        self._used = dict[str, str]()
        self._dates = Dates(sheet, (i for role, i in columns.items() if role.startswith(("start", "end"))))
        self._numbers = np.array([number for number, _ in sheet.rows], np.intp)
        self._kept = np.ones(len(sheet.rows), bool)
        self._left_out = dict[str, list[int]]()

    def read(self) -> WorkLog:
        self._leave_out(np.isin(np.arange(len(self._kept)), self._sheet.overflowing()), "more cells than headings")
        self._keep_last_updates()
        (analysts, analyst) = self._codes("analyst")
        (types, kind) = self._codes("type")
        if len(types) > limits.TASK_TYPES or len(analysts) * len(types) > _MOST_PAIRS:
            raise TooLarge(
                f"{self._sheet.name}: column {quoted(self._used['type'])} has {len(types):,} types for"
                f" {len(analysts):,} people, and the limit is {limits.TASK_TYPES} types;"
                " choose a coarser one with --column type=NAME"
            )
        starts, seconds = self._times(kind)
        self._leave_out(np.isnan(seconds), "no readable duration")
        self._leave_out(seconds < 0, "ends before it starts")
        self._leave_out(seconds > limits.MEAN_SECONDS, "no believable duration")
        seconds[seconds < limits.LEAST_MEAN_SECONDS] = 0  # it took no time
        if starts is not None:
            self._leave_out(~((starts > _EARLIEST) & (starts < _LATEST)), "no believable date")
        outcomes = self._values("true_error", flag_of) if "true_error" in self._columns else np.full(len(kind), np.nan)
        rows = np.flatnonzero(self._kept)
        times = np.arange(len(kind), dtype=float) if starts is None else starts
        rows = rows[np.argsort(times[rows], kind="stable")]
        days = None if starts is None else self._local_days(starts[rows])
        is_timed = self._columns.keys() >= {"start", "end"} and not is_a_tickets_life(self._sheet, self._columns)
        is_effort = bool(self._used.keys() & DURATIONS.keys()) and not is_timed
        log = Log(
            analysts, types, analyst[rows], kind[rows], times[rows], days, seconds[rows], outcomes[rows], is_effort
        )
        return WorkLog(log, self._numbers[rows], self._used, self._left_out)

    def _keep_last_updates(self) -> None:
        """Some exports repeat a ticket, with its times, for each change of its status."""
        columns = self._columns
        if not columns.keys() >= {"ticket", "status"} or "lifecycle" in columns:
            return
        if "start" in columns and not is_a_tickets_life(self._sheet, columns):
            return  # each row is a sitting
        last = {ticket: row for row, ticket in enumerate(self._sheet.column(columns["ticket"]))}
        self._leave_out(
            ~np.isin(np.arange(len(self._kept)), list(last.values())), "a later row is about the same ticket"
        )

    def _times(self, kind: Codes) -> tuple[Floats | None, Floats]:
        """When each row began, if the log says, and how long it took."""
        columns = self._columns
        if role := next((role for role in DURATIONS if role in columns), None):
            numbers = Numbers(self._sheet, columns[role])
            try:
                seconds = self._values(role, lambda cell: numbers.seconds(cell, DURATIONS[role]))
                return next((self._moments(at) for at in ("start", "end") if at in columns), None), seconds
            except BadInput as error:
                if "has no unit" not in str(error):
                    raise
                if not columns.keys() >= {"start", "end"} or is_a_tickets_life(self._sheet, columns):
                    raise BadInput(
                        f"{error}, or give --column minutes={quoted(self._used[role])} (or seconds, hours)"
                    ) from None
                del self._used[role]
        ends = self._moments("end")
        if "start" not in columns:
            return self._sittings(ends, kind)
        starts = self._moments("start")
        seconds = ends - starts
        if "end_date" not in self._used and "start_date" in self._used:
            seconds[seconds < 0] += DAY  # it crossed midnight
        if is_a_tickets_life(self._sheet, columns):
            self._doubt_elapsed_time(seconds)
        return starts, seconds

    def _doubt_elapsed_time(self, seconds: Floats) -> None:
        start, end = quoted(self._used["start"]), quoted(self._used["end"])
        doubt = (
            f"{self._sheet.name}: from {start} to {end} is how long a ticket was open, not how long it was worked on"
        )
        known = seconds[self._kept & ~np.isnan(seconds)]
        if len(known) and (known > LONGEST_SITTING).mean() > _MOST_OVERLONG:
            raise BadInput(
                f"{doubt}; name the time worked with --column minutes=NAME (or seconds, hours), or if this is right,"
                f" give --column start={start} --column end={end}"
            )
        self._sheet.dialect.notify(f"{doubt}. It has no time worked, so the estimates may be too long")

    def _sittings(self, times: Floats, kind: Codes) -> tuple[Floats, Floats]:
        """For a process-mining log, with a row each time that work starts, stops or ends. Waits are not counted."""
        starts, seconds = np.full((2, len(times)), np.nan)
        begun = defaultdict[tuple[str, int], list[float]](list)
        before: dict[tuple[str, int], tuple[float, float]] = {}  # when work that was suspended began, and its seconds
        cases = self._cells("case")
        steps = [key_of(text_of(cell)) for cell in self._cells("lifecycle")]
        if not set(steps) & set(_BEGINS):
            raise only_completions(self._sheet)
        for row in np.argsort(times, kind="stable").tolist():
            work = id_of(cases[row]), kind[row]
            if steps[row] in _BEGINS:
                begun[work].append(times[row])
            elif steps[row] in _GIVES_UP:
                begun.pop(work, None)
                before.pop(work, None)
            elif steps[row] in (*_PAUSES, "complete") and (begun[work] or work in before):
                since = begun[work].pop() if begun[work] else times[row]
                first, so_far = before.pop(work, (since, 0.0))
                starts[row], seconds[row] = first, so_far + times[row] - since
                if steps[row] in _PAUSES:
                    before[work] = first, seconds[row]
        self._kept &= np.array(steps) == "complete"
        return starts, seconds

    def _moments(self, role: str) -> Floats:
        zone = self._sheet.dialect.timezone or UTC

        def seconds(cell: Any) -> float:
            """Since the epoch, or as a negative number less one, since midnight."""
            written = self._dates.written(cell)
            if isinstance(written, time):
                return -1.0 - (written.hour * 3600 + written.minute * 60 + written.second)
            whole = written if isinstance(written, datetime) else datetime.combine(written, time())
            return (whole if whole.tzinfo else whole.replace(tzinfo=zone)).timestamp() if whole.year > 1970 else 0.0

        moments = self._values(role, seconds)
        if (moments < 0).any():
            day = next(
                (
                    name
                    for name in (f"{role}_date", "start_date")
                    if self._columns.get(name, -1) not in (-1, self._columns[role])
                ),
                None,
            )
            if day is None:
                raise BadInput(
                    f"{self._sheet.name}: column {quoted(self._used[role])} has times with no dates;"
                    " add a column named date"
                )
            moments = np.where(moments < 0, self._values(day, seconds) - moments - 1, moments)
        return moments

    def _local_days(self, times: Floats) -> Codes:
        zone = self._sheet.dialect.timezone or UTC
        quarters, inverse = np.unique(times // 900, return_inverse=True)
        days: list[date] = [datetime.fromtimestamp(quarter * 900, zone).date() for quarter in quarters.tolist()]
        return np.array([day.toordinal() for day in days], np.intp)[inverse]

    def _codes(self, role: str) -> tuple[list[str], Codes]:
        cells = self._cells(role)
        if role == "analyst" and "last_name" in self._columns and self._sheet.keys[self._columns[role]] == "first name":
            surnames = self._cells("last_name")
            cells = [f"{text_of(first)} {text_of(last)}".strip() for first, last in zip(cells, surnames, strict=True)]
        names: dict[Any, str] = {}
        commonest: dict[str, str] = {}  # of the spellings that differ only in case or a final full stop
        for cell, _ in Counter(cells).most_common():
            if not is_blank(cell):
                name = id_of(cell)[: limits.ID_CHARACTERS]
                names[cell] = commonest.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        index = {name: code for code, name in enumerate(sorted(set(names.values())))}
        lookup = {cell: index[name] for cell, name in names.items()}
        codes = np.array([lookup.get(cell, -1) for cell in cells], np.intp)
        self._leave_out(codes < 0, f"no {role}")
        return list(index), codes

    def _values(self, role: str, convert: Callable[[Any], float]) -> Floats:
        """NaN where a cell cannot be read."""

        @cache
        def value(cell: Any) -> float:
            try:
                return convert(cell)
            except Ambiguous as error:
                message = f"{quoted(text_of(cell))} {error}"
                raise BadInput(self._sheet.fault(cells.index(cell), self._columns[role], message)) from None
            except (BadCell, OverflowError):
                return np.nan

        cells = self._cells(role)
        return np.array(list(map(value, cells)), float)

    def _cells(self, role: str) -> list[Any]:
        self._used[role] = self._sheet.headers[self._columns[role]]
        return self._sheet.column(self._columns[role])

    def _leave_out(self, rows: NDArray[np.bool_], reason: str) -> None:
        if (rows := rows & self._kept).any():
            self._left_out[reason] = self._numbers[rows].tolist()
            self._kept &= ~rows
