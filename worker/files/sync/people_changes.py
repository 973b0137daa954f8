"""Today's roster against the last. Each person's profile, each of their dates and each spell of leave is a row."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Any

from scheduler.model.shifts import Span, merged, windows_around, within
from shared.errors import BadInput
from shared.fields import midnight, moment
from shared.problem import UNRATED
from shared.sheets import Cells
from shared.units import DAY
from worker.files.rotas.people import Rostered
from worker.files.rotas.rota_cells import A_DAY, WEEKDAYS, Minutes
from worker.files.rotas.row_hours import breaks_from_now
from worker.files.sync.row_changes import RowChange, SheetSync, What, cells_of, differing, nested

_MOST_SECONDS = 1e7  # about four months
_DATES_AN_EVENT = 100  # so that it stays within the limit on size
_REMEMBERED = timedelta(days=14)  # how long a date that has passed is kept
_A_DAY = timedelta(days=1)


def people_changes(people: Mapping[str, Rostered], sync: SheetSync) -> Iterator[RowChange]:
    mine: set[str] = set()
    for id_, person in people.items():
        for change in (*_profile(id_, person, sync), *_hours(id_, person, sync)):
            mine.add(change.key)
            yield change
    covered = {day.isoformat() for person in people.values() for day in person.days}
    leave = [span for person in people.values() for span in person.leave]
    for key in sorted(sync.last.rows.keys() - mine):
        yield from _missing(key, sync, covered, leave)


def _what(key: str, sync: SheetSync, is_different: bool) -> What:
    if not is_different:
        return "unchanged"
    return "changed" if key in sync.last.rows else "new"


def _profile(id_: str, person: Rostered, sync: SheetSync) -> Iterator[RowChange]:
    key = f"profile::{id_}"
    last = sync.last.rows.get(key, {})
    cells = cells_of(person.profile)
    # For a qualification, None is a value: it never expires.
    changed = {name: value for name, value in cells.items() if name not in last or value != last[name]}
    changed |= _emptied(person, last, cells)
    is_needed = len(cells) > 1 or not (person.has_hours or id_ in sync.known.analysts)
    if is_needed or changed.keys() - {"id"}:
        events = [sync.event("analyst.updated", nested(changed) | {"id": id_})] if changed else []
        kept = {name: value for name, value in last.items() if name not in changed} | cells
        yield RowChange(key, id_, _what(key, sync, bool(changed)), kept, events)


def _emptied(person: Rostered, last: Cells, cells: Cells) -> Cells:
    """What a cell that was filled, and is now empty, goes back to."""
    columns = person.first_row.columns
    in_a_list = {"qualifications": "qualified" in columns, "efficiency": "skills" in columns}
    usual: Cells = {"efficiency": cells.get("default_efficiency", 1.0), "preference": UNRATED, "qualifications": False}
    usual["default_efficiency"] = 1.0
    if not person.is_found_by_name:
        usual["name"] = None
    emptied = {}
    for name in last.keys() - cells.keys():
        field = name.partition(".")[0]
        if field in usual and (name in columns or in_a_list.get(field)):
            emptied[name] = usual[field]
    return emptied


def _hours(id_: str, person: Rostered, sync: SheetSync) -> Iterator[RowChange]:
    if person.week is not None:
        yield _week(id_, person, sync)
    yield from _dates(id_, person, sync)
    if person.from_now:
        yield _time_left(id_, person, sync)
    for span in merged(person.leave):
        yield _leave(id_, span, person, sync)


def _week(id_: str, person: Rostered, sync: SheetSync) -> RowChange:
    zone = person.first_row.sheet.dialect.timezone
    if zone is None:
        raise BadInput(
            person.first_row.fault("", "has a usual week; give --timezone, such as --timezone Europe/London")
        )
    week: dict[str, list[list[str]]] = {}
    for day, stretches in (person.week or {}).items():
        for start, end in stretches:
            on = WEEKDAYS[(WEEKDAYS.index(day) + start // A_DAY) % len(WEEKDAYS)]  # after a break past midnight
            week.setdefault(on, []).append(_by_the_clock((start, end)))
    key = f"week::{id_}"
    row = {"timezone": zone.key, "week": week}
    is_different = row != sync.last.rows.get(key)
    events = [sync.event("analyst.pattern_changed", {"id": id_} | row)] if is_different else []
    return RowChange(key, f"{id_}'s usual week", _what(key, sync, is_different), row, events)


def _by_the_clock(stretch: Minutes) -> list[str]:
    start = stretch[0] % A_DAY
    end = stretch[1] % A_DAY or A_DAY
    return [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in (start, end)]


def _dates(id_: str, person: Rostered, sync: SheetSync) -> Iterator[RowChange]:
    """Changed dates that follow one another share an event, which the first of them carries."""
    last = sync.last.rows

    def key_of(day: date) -> str:
        return f"hours:{day}:{id_}"

    def sent_before(day: date) -> list[Span] | None:
        row = last.get(key_of(day))
        return [(start, end) for start, end in row["windows"]] if row and "windows" in row else None

    days = {day: merged(windows) for day, windows in sorted(person.days.items())}
    changed = [day for day in days if days[day] != sent_before(day)]
    carried = {}
    for _, numbered in groupby(
        enumerate(changed), lambda each: (each[1].toordinal() - each[0], each[0] // _DATES_AN_EVENT)
    ):
        run = [day for _, day in numbered]
        around = {day: days.get(day, sent_before(day)) for day in (run[0] - _A_DAY, *run, run[-1] + _A_DAY)}
        windows = merged(window for each in around.values() for window in each or ())
        begins = midnight(run[0], person.zone)
        if around[run[0] - _A_DAY] is None:
            begins = _after_the_night_before(begins, days, person)
        own = [window for day in run for window in [*days[day], *(sent_before(day) or ())]]
        span = begins, max([midnight(run[-1] + _A_DAY, person.zone), *(end for _, end in own)])
        carried[run[0]] = [sync.event("analyst.availability_changed", _replacing(id_, span, within(windows, span)))]
    is_changed = set(changed)
    for day, windows in days.items():
        what = _what(key_of(day), sync, day in is_changed)
        yield RowChange(
            key_of(day), f"{id_} on {day}", what, {"windows": [list(w) for w in windows]}, carried.get(day, [])
        )


def _after_the_night_before(begins: float, days: Mapping[date, list[Span]], person: Rostered) -> float:
    """Someone who works nights starts the first date at work, on a shift that some earlier roster gave them."""
    past_midnight = [end - midnight(day + _A_DAY, person.zone) for day, windows in days.items() for _, end in windows]
    starts = [start for windows in days.values() for start, _ in windows if start >= begins]
    return min([begins + max([0.0, *past_midnight]), begins + DAY / 2, *starts])


def _replacing(id_: str, span: Span, windows: list[Span]) -> dict[str, Any]:
    stated = [{"start": moment(start), "end": moment(end)} for start, end in windows]
    return {"id": id_, "from": moment(span[0]), "until": moment(span[1]), "windows": stated}


def _time_left(id_: str, person: Rostered, sync: SheetSync) -> RowChange:
    record = person.from_now
    assert record is not None
    seconds = record.values.get("available_seconds", 0)
    if not 0 <= seconds <= _MOST_SECONDS:
        raise BadInput(record.fault("available_seconds", f"{seconds:g} s is out of range; give the time left from now"))
    now = datetime.now(person.zone)
    breaks = breaks_from_now(record)
    key = f"hours:{now.date()}:{id_}"
    row = cells_of({"left": seconds, "breaks": breaks})
    change = RowChange(key, f"{id_} on {now.date()}", _what(key, sync, row != sync.last.rows.get(key)), row)
    if change.what != "unchanged":
        windows = [(now.timestamp() + start, now.timestamp() + end) for start, end in windows_around(seconds, breaks)]
        span = now.timestamp(), max([midnight(now.date() + _A_DAY, person.zone), *(end for _, end in windows)])
        change.events = [sync.event("analyst.availability_changed", _replacing(id_, span, windows))]
    return change


def _leave(id_: str, span: Span, person: Rostered, sync: SheetSync) -> RowChange:
    start, end = span
    key = f"leave:{start:.0f}:{id_}"
    last = sync.last.rows.get(key)
    row = {"until": end}
    label = f"{id_}'s leave from {datetime.fromtimestamp(start, person.first_row.sheet.dialect.timezone or UTC).date()}"
    change = RowChange(key, label, _what(key, sync, bool(differing(row, last or {}))), row)
    if last and end < last["until"]:
        change.events = [sync.event("analyst.returned", {"id": id_, "from": moment(end)})]
    elif change.what != "unchanged":
        change.events = [sync.event("analyst.absent", {"id": id_, "from": moment(start), "until": moment(end)})]
    return change


def _missing(key: str, sync: SheetSync, covered: set[str], leave: list[Span]) -> Iterator[RowChange]:
    """Only within the dates that today's sheet covers can a row be said to have gone."""
    kind, when, id_ = key.split(":", 2)
    row = sync.last.rows[key]
    long_ago = datetime.now(UTC) - _REMEMBERED
    event = None
    label = id_
    if kind == "hours" and when in covered and row.get("windows") and id_ in sync.known.analysts:
        label = f"{id_} on {when}"
        span = row["windows"][0][0], row["windows"][-1][1]
        event = sync.event("analyst.availability_changed", _replacing(id_, span, []))
    elif kind == "leave" and leave and row["until"] > max(min(leave)[0], datetime.now(UTC).timestamp()):
        label = f"{id_}'s leave from {moment(float(when)).date()}"
        event = sync.event("analyst.returned", {"id": id_, "from": moment(float(when))})
    if event and sync.close_missing:
        yield RowChange(key, label, "closed", None, [event])
    elif event:
        yield RowChange(key, label, "missing", row)
    elif (kind == "hours" and when < f"{long_ago.date()}") or (kind == "leave" and row["until"] < long_ago.timestamp()):
        yield RowChange(key, label, "unchanged", None)
