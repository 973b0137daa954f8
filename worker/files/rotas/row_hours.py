"""The hours that one row of a rota gives."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from scheduler.model.shifts import Span, merged, without
from shared.errors import BadInput, quoted
from shared.units import HOUR, MINUTE
from worker.files.rotas.rota_cells import A_DAY, Minutes, is_off, minutes_in, ranges_in, span_of
from worker.files.tables.cells import Numbers, is_blank, text_of
from worker.files.tables.dates import date_of
from worker.files.tables.dialect import BadCell
from worker.files.tables.sheet_rows import SheetRow

USUAL_START = 9 * 60  # for hours that are given as a length on a date
_MOST_HOURS_OF_BREAK = 4  # a bare number above this is minutes


def zone_of(record: SheetRow) -> tzinfo:
    return getattr(record.values.get("start"), "tzinfo", None) or record.sheet.dialect.timezone or UTC


def first_day(record: SheetRow) -> date:
    begins = record.values.get("start")
    return date_of(begins) if isinstance(begins, date) else record.day


def is_a_day_off(record: SheetRow) -> bool:
    cells = (record.values.get(name, "") for name in ("shift", "start", "end"))
    return any(isinstance(cell, str | float) and is_off(cell) and cell not in ("0", 0) for cell in cells)


def windows_of(record: SheetRow) -> list[Span]:
    """In seconds since the epoch, without its breaks."""
    if is_a_day_off(record):
        return []
    day = first_day(record)
    if any(isinstance(record.values.get(name), date) for name in ("start", "end")) or "end_date" in record.values:
        worked = [_between_moments(record, day)]
        starts = datetime.fromtimestamp(worked[0][0], zone_of(record))
        length = round((worked[0][1] - worked[0][0]) / MINUTE)
        breaks = _breaks(record, (starts.hour * 60 + starts.minute, starts.hour * 60 + starts.minute + length))
        return without(worked, [_on(record, day, pause) for pause in breaks])
    return merged(_on(record, day, stretch) for stretch in stretches_of(record))


def stretches_of(record: SheetRow) -> list[Minutes]:
    """By the clock, without its breaks."""
    written = [] if is_a_day_off(record) else _written(record)
    if not written:
        return []
    # In "09:00-17:00, lunch 12:00-13:00" the second lies inside the first.
    inside = [
        one for one in written if any(one != other and other[0] <= one[0] and one[1] <= other[1] for other in written)
    ]
    worked = sorted(set(written) - set(inside))
    breaks = [*inside, *_breaks(record, (worked[0][0], worked[-1][1]))]
    return [(round(start), round(end)) for start, end in without(worked, breaks)]


def leave_of(record: SheetRow) -> Span:
    """Its last day is a day of leave too."""
    values = record.values
    day = first_day(record)
    clocked = [] if isinstance(values.get("start"), date) or is_a_day_off(record) else _written(record, lenient=True)
    last: date = values["end"] if isinstance(values.get("end"), date) else values.get("end_date", day)
    if clocked:
        return _on(record, day, clocked[0])[0], _on(record, date_of(last), clocked[0])[1]
    begins = values["start"] if isinstance(values.get("start"), date) else day
    has_a_time = isinstance(last, datetime) and (last.time() != time() or last.tzinfo is not None)
    ends = last if has_a_time else date_of(last) + timedelta(days=1)
    span = record.moment("start", begins, time()).timestamp(), record.moment("end", ends, time()).timestamp()
    if span[1] <= span[0]:
        raise BadInput(record.fault("end", f"{last} is before the start, {begins}; correct its date"))
    return span


def breaks_from_now(record: SheetRow) -> list[Span]:
    """Where a row gives the time that is left, its breaks are times from now as well."""
    cell = record.values.get("breaks", "")
    if is_blank(cell):
        return []
    numbers = Numbers(record.sheet, record.columns["breaks"])
    try:
        ends = [numbers.seconds(part, 1) for part in re.split(r"[-–;\[\]]|,\s*", text_of(cell)) if part.strip()]
        if len(ends) % 2:
            raise BadCell("is not a list of breaks; write each as FROM-TO, such as 3:00-3:45")
    except BadCell as error:
        raise BadInput(record.fault("breaks", f"{quoted(text_of(cell))} {error}")) from None
    return list(zip(ends[::2], ends[1::2], strict=True))


def _written(record: SheetRow, lenient: bool = False) -> list[Minutes]:
    values = {name: value for name, value in record.values.items() if not is_blank(value)}
    if values.keys() & {"start", "end"} and not ranges_in(values.get("start")):
        return [_between_times(record, values)]
    name = "start" if "start" in values else "shift"
    cell = values.get(name)
    if found := ranges_in(cell):
        return found
    if lenient:
        return []
    seconds = values.get("available_seconds", 0) if cell is None else _length(record, name, cell, HOUR)
    if seconds is None or not 0 <= seconds <= A_DAY * MINUTE:
        text = text_of(cell or seconds)
        remedy = f"write them as 09:00-17:00 or OFF, or give --means '{text}=09:00-17:00'"
        raise BadInput(record.fault(name, f"{quoted(text)} is not hours of work; {remedy}"))
    if seconds:
        record.sheet.dialect.notify(f"{record.sheet.name}: hours with no time of day are taken to start at 09:00")
    return [(USUAL_START, USUAL_START + round(seconds / MINUTE))] if seconds else []


def _between_times(record: SheetRow, values: dict[str, Any]) -> Minutes:
    ends = []
    for name in ("start", "end"):
        if name not in values:
            raise BadInput(record.fault(name, "is empty; give both the start and the end, or neither"))
        minutes = minutes_in(values[name])
        if minutes is None:
            text = text_of(values[name])
            remedy = f"write one such as 09:00, or give --means '{text}=OFF'"
            raise BadInput(record.fault(name, f"{quoted(text)} is not a time; {remedy}"))
        ends.append(minutes)
    if ends[0] == ends[1]:
        return ends[0], ends[1]
    return span_of(ends[0], ends[1], may_be_afternoon=not isinstance(values["end"], time))


def _between_moments(record: SheetRow, day: date) -> Span:
    moments = []
    for name, on in (("start", day), ("end", date_of(record.values.get("end_date", day)))):
        written = record.values.get(name)
        if not isinstance(written, date | time):
            raise BadInput(
                record.fault(name, f"{quoted(written or '')} is not a time; give both the start and the end")
            )
        if record.sheet.separator and not isinstance(written, datetime | time):  # a workbook gives midnight so
            raise BadInput(record.fault(name, f"{written} has no time of day; add one"))
        moments.append(record.moment(name, written, time(), on))
    start, end = moments
    if end < start and isinstance(record.values["end"], time):
        end = record.moment("end", record.values["end"], time(), day + timedelta(days=1))  # it crosses midnight
    if end < start:
        raise BadInput(record.fault("end", f"{record.values['end']} is before the start; correct its date"))
    return start.timestamp(), end.timestamp()


def _breaks(record: SheetRow, shift: Minutes) -> list[Minutes]:
    cell = record.values.get("breaks", "")
    found = ranges_in(cell)
    ends = [minutes_in(record.values.get(name, "")) for name in ("break_start", "break_end")]
    if ends[0] is not None and ends[1] is not None:
        found.append(span_of(ends[0], ends[1]))
    if found or is_blank(cell):
        return [_within(record, pause, shift) for pause in found]
    bare = Numbers(record.sheet, record.columns["breaks"])
    seconds = _length(record, "breaks", cell, MINUTE)
    if seconds is not None and 0 < seconds <= _MOST_HOURS_OF_BREAK * MINUTE:
        seconds = bare.seconds(cell, HOUR)
    if seconds is None or not 0 <= seconds < (shift[1] - shift[0]) * MINUTE:
        raise BadInput(record.fault("breaks", f"{quoted(text_of(cell))} is not a break; write 12:00-13:00 or 30 min"))
    if seconds:
        record.sheet.dialect.notify(
            f"{record.sheet.name}: a break with no time of day is put in the middle of its shift"
        )
    begins = (shift[0] + shift[1] - round(seconds / MINUTE)) // 2
    return [(begins, begins + round(seconds / MINUTE))] if seconds else []


def _within(record: SheetRow, pause: Minutes, shift: Minutes) -> Minutes:
    """1-2 is after noon in a day shift, and after midnight in a night's."""
    for later in (0, A_DAY, A_DAY // 2):
        if shift[0] <= pause[0] + later < shift[1]:
            return pause[0] + later, pause[1] + later
    raise BadInput(record.fault("breaks", "is outside the shift; give it by the clock, such as 12:00-13:00"))


def _length(record: SheetRow, name: str, cell: Any, unit: float) -> float | None:
    try:
        return Numbers(record.sheet, record.columns[name]).seconds(cell, unit)
    except BadCell:
        return None


def _on(record: SheetRow, day: date, stretch: Minutes) -> Span:
    zone = getattr(record.values.get("start"), "tzinfo", None)
    start, end = (datetime.combine(day, time(), zone) + timedelta(minutes=minutes) for minutes in stretch)
    return record.moment("start", start, time()).timestamp(), record.moment("end", end, time()).timestamp()
