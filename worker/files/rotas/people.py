"""People, with their skills, their hours and their leave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, timedelta, tzinfo
from itertools import pairwise
from typing import Any

from scheduler.model.shifts import Span
from shared.errors import BadInput, nearest, quoted
from shared.hours import Weekday
from shared.problem import Profile
from shared.units import DAY
from worker.files.columns.known_columns import ANALYST_FIELDS
from worker.files.columns.name_matching import Names
from worker.files.columns.unused_columns import ROTA_SIGNS, check_meaning
from worker.files.rotas import row_hours
from worker.files.rotas.rota_cells import WEEKDAYS, Minutes, is_leave, is_off, ranges_in, weekday_in
from worker.files.tables.cells import is_blank, is_flag, text_of
from worker.files.tables.dates import END_OF_DAY
from worker.files.tables.headings import SAMPLE, Heading, check_near_misses, headings_of, tell_unused, unused_columns
from worker.files.tables.sheet import Sheet
from worker.files.tables.sheet_rows import SheetRow, records_of, without_faults
from worker.files.tables.words import key_of, listed

PERSON_FIELDS = ("id", "name", "first_name", "last_name")
_CLOCK_FIELDS = {"start", "end", "shift"}
_NOT_IN_FORCE = set(
    listed(
        "rejected, declined, denied, refused, cancelled, canceled, withdrawn, pending, requested, submitted, draft,"
        " awaiting approval, inactive, left, leaver, terminated"
    )
)
_LONGEST_GAP = timedelta(days=7)  # between dates of a list, within which a date with no row is a day off
_LONGEST_UNNAMED_LEAVE = 90 * DAY


@dataclass
class Rostered:
    """One analyst, from all of their rows."""

    first_row: SheetRow
    profile: dict[str, Any]
    is_found_by_name: bool = False  # so the sheet does not say what their name is to be
    zone: tzinfo = UTC
    days: dict[date, list[Span]] = field(default_factory=dict)  # each date that is covered, and what starts on it
    week: dict[Weekday, list[Minutes]] | None = None
    leave: list[Span] = field(default_factory=list)
    from_now: SheetRow | None = None  # a row that gives the time that they have left

    @property
    def has_hours(self) -> bool:
        return bool(self.days or self.week is not None or self.leave or self.from_now)


def read_roster(sheet: Sheet, names: Names, people: dict[str, Rostered], strict: bool) -> list[Heading]:
    """Adds to `people`. With `strict`, a type that the team does not have is an error."""
    headings = _headings(sheet, names)
    fields = {heading.field for heading in headings}
    records = [r for r in without_faults(records_of(sheet, ANALYST_FIELDS, headings)) if _is_in_force(r)]
    _fill_in_skills(records, headings)
    is_a_leave_list = _is_a_leave_list(sheet, records, fields)
    is_dated = "date" in fields and sheet.keys[next(h.column for h in headings if h.field == "date")] != "start date"
    covered: set[date] = set()
    on_this_sheet = {}
    for record in records:
        person = _person(record, names, people)
        _take_profile(record, person, names, strict)
        if is_a_leave_list or _is_on_leave(record):
            person.leave.append(row_hours.leave_of(record))
        elif fields & _CLOCK_FIELDS or (is_dated and "available_seconds" in fields):
            on_this_sheet[person.profile["id"]] = person
            covered.update(_take_hours(record, person))
        elif "available_seconds" in fields:
            _take_time_left(record, person)
    for person in on_this_sheet.values():
        for day in _with_short_gaps(covered) if person.from_now is None else ():
            person.days.setdefault(day, [])
    return headings


def _headings(sheet: Sheet, names: Names) -> list[Heading]:
    headings = [_as_its_cells_show(sheet, heading) for heading in headings_of(sheet, ANALYST_FIELDS)]
    if not any(heading.field in PERSON_FIELDS for heading in headings):
        raise BadInput(
            f"{sheet.name}: has no column 'id' or 'name' among {quoted(sheet.headers, 200)};"
            " name the one that is with --column name=NAME"
        )
    headings += _skill_columns(sheet, headings, names)
    check_near_misses(sheet, ANALYST_FIELDS, headings)
    check_meaning(sheet, headings, ROTA_SIGNS)
    tell_unused(sheet, headings)
    return headings


def _as_its_cells_show(sheet: Sheet, heading: Heading) -> Heading:
    """A column headed Hours may hold 8, or 09:00-17:00."""
    if heading.field == "available_seconds" and any(map(ranges_in, sheet.column(heading.column, SAMPLE))):
        return heading._replace(field="shift", unit=None)
    return heading


def _skill_columns(sheet: Sheet, headings: Sequence[Heading], names: Names) -> list[Heading]:
    """Those headed by one of the team's types; or, before it has any, those with only yes and no."""
    found = []
    for column in unused_columns(sheet, headings):
        cells = [cell for cell in sheet.column(column, SAMPLE) if not is_blank(cell)]
        header = sheet.headers[column]
        if names.type_named(header) or (not names.types and cells and all(map(is_flag, cells))):
            found.append(Heading(column, "efficiency", names.type_named(header) or header, rank=1))
    if found:
        skills = ", ".join(sheet.headers[heading.column] for heading in found)
        sheet.dialect.notify(f"{sheet.name}: these columns are read as skills, where blank means cannot: {skills}")
    for heading in headings:
        dashes = [cell for cell in sheet.column(heading.column, SAMPLE) if is_blank(cell) and text_of(cell)]
        if heading.field == "efficiency" and dashes:
            sheet.dialect.notify(
                f"{sheet.name}: under efficiency, a blank or {quoted(text_of(dashes[0]))} means able, at their usual"
                " pace. For cannot, write 0 or No"
            )
    return found


def _fill_in_skills(records: Iterable[SheetRow], headings: Sequence[Heading]) -> None:
    ticked = [heading.key for heading in headings if heading.field == "efficiency" and heading.rank == 1]
    has_a_list = any(heading.field == "skills" for heading in headings)
    for record in records if ticked or has_a_list else ():
        named = dict.fromkeys(record.values.get("skills", ()), 1.0)
        record.values["efficiency"] = dict.fromkeys(ticked, 0.0) | named | record.values.get("efficiency", {})
        if named:
            record.values.setdefault("default_efficiency", 0.0)


def _is_in_force(record: SheetRow) -> bool:
    status = text_of(record.values.get("status", ""))
    if record.values.get("active", True) and key_of(status) not in _NOT_IN_FORCE:
        return True
    record.sheet.dialect.notify(f"{record.sheet.name}: rows that are {status or 'not active'} are not read")
    return False


def _is_on_leave(record: SheetRow) -> bool:
    leave = record.values.get("leave", "")
    if not is_blank(leave) and key_of(text_of(leave)) not in ("no", "n", "false", "0"):
        return True
    return is_leave(record.values.get("status", "")) and bool(record.values.keys() & {"date", "start"})


def _is_a_leave_list(sheet: Sheet, records: Sequence[SheetRow], fields: set[str]) -> bool:
    """It gives days from and to, and no times."""
    ends = [record.values[name] for record in records for name in ("start", "end", "end_date") if name in record.values]
    has_times = any(type(end) is not date for end in ends) or bool(fields & {"shift", "available_seconds"})
    if not ends or has_times or not fields & {"end", "end_date"} or "leave" in fields:
        return False
    for record in records:
        start, end = row_hours.leave_of(record)
        if end - start > _LONGEST_UNNAMED_LEAVE and not _is_on_leave(record):
            remedy = "if it is leave, give --column leave=NAME for any full column, and otherwise --ignore the dates"
            raise BadInput(record.fault("", f"has dates months apart and no times; {remedy}"))
    sheet.dialect.notify(f"{sheet.name}: has dates from and to with no times, and is read as a list of leave")
    return True


def _person(record: SheetRow, names: Names, people: dict[str, Rostered]) -> Rostered:
    values = record.values
    name = values.get("name") or " ".join(values[part] for part in ("first_name", "last_name") if part in values)
    is_found_by_name = "id" not in values
    if name and "id" in values:
        values["name"] = name
    elif name:
        same = names.people_named(name)
        if len(same) > 1:
            raise BadInput(record.fault("name", f"{quoted(name)} could be {' or '.join(sorted(same))}; give their id"))
        values["id"] = next(iter(same), name)
        values.pop("name", None)
    elif "id" not in values:
        raise BadInput(record.fault("id" if "id" in record.columns else "name", "is empty; fill it in"))
    elif values["id"] not in names.analysts and " " in values["id"]:
        values["id"] = names.analyst_named(values["id"]) or values["id"]  # a column headed Analyst may hold names
    names.add_analyst(values["id"], values.get("name"))
    return people.setdefault(values["id"], Rostered(record, {"id": values["id"]}, is_found_by_name))


def _take_profile(record: SheetRow, person: Rostered, names: Names, strict: bool) -> None:
    stated = {name: value for name, value in record.values.items() if name in Profile.model_fields}
    if qualifications := _qualifications(record):
        stated["qualifications"] = qualifications
    if len(stated) > 1 or record is person.first_row:
        record.checked(Profile, stated)
    for name, value in stated.items():
        if name in ("efficiency", "preference"):
            value = {_type_named(record, f"{name}.{k}", k, names, strict): entry for k, entry in value.items()}
        _merge(record, person.profile, name, value)


def _qualifications(record: SheetRow) -> dict[str, Any]:
    """One that lasts until a date lasts through it."""
    held: dict[str, Any] = dict.fromkeys(record.values.get("qualified", ()))
    for name, expiry in record.values.get("qualifications", {}).items():
        if isinstance(expiry, bool):
            held[name] = None if expiry else False
        else:
            held[name] = record.moment(f"qualifications.{name}", expiry, END_OF_DAY)
    return held


def _merge(record: SheetRow, profile: dict[str, Any], name: str, value: Any) -> None:
    if isinstance(value, dict):
        for key, entry in value.items():
            _merge(record, profile.setdefault(name, {}), key, entry)
    elif profile.setdefault(name, value) != value:
        raise BadInput(record.fault(name, f"{quoted(value)} differs from {quoted(profile[name])} above; keep one"))


def _type_named(record: SheetRow, column: str, name: str, names: Names, strict: bool) -> str:
    known = names.type_named(name)
    if known is None and strict:
        raise BadInput(record.fault(column, f"{quoted(name)} is not a known type; {nearest(name, names.types)}"))
    if known is None:
        record.sheet.dialect.notify(
            f"The team has no type {quoted(name)} yet, so {column} has no effect until it does."
        )
    return known or name


def _take_hours(record: SheetRow, person: Rostered) -> list[date]:
    """Returns the date that the row covers, if any."""
    values = record.values
    if is_off(values.get("status", "")):
        values["shift"] = "off"
    if isinstance(values.get("date"), str) and (weekday := weekday_in(values["date"])) is not None:
        person.week = person.week or {}
        person.week.setdefault(WEEKDAYS[weekday], []).extend(row_hours.stretches_of(record))
        return []
    is_clocked = any(not is_blank(values.get(name, "")) for name in _CLOCK_FIELDS)
    is_today = "date" not in values or record.day == replace(record, values={}).day
    if not is_clocked and is_today and "available_seconds" in values:
        _take_time_left(record, person)
        return []
    if not is_clocked and "date" not in values:
        return []
    day = row_hours.first_day(record)
    person.zone = row_hours.zone_of(record)
    person.days.setdefault(day, []).extend(row_hours.windows_of(record))
    return [day]


def _take_time_left(record: SheetRow, person: Rostered) -> None:
    if person.from_now and person.from_now.values != record.values:
        raise BadInput(record.fault("id", f"{quoted(record.values['id'])} has a row above; give each analyst one"))
    person.from_now = record
    person.zone = row_hours.zone_of(record)


def _with_short_gaps(days: Iterable[date]) -> list[date]:
    ordered = sorted(days)
    gaps = (range(1, (later - day).days) if later - day <= _LONGEST_GAP else () for day, later in pairwise(ordered))
    return ordered + [day + timedelta(n) for day, gap in zip(ordered, gaps, strict=False) for n in gap]
