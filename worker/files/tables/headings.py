"""Which column holds which field."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from shared.errors import BadInput, quoted
from worker.files.tables.cells import UNITS, is_blank, text_of
from worker.files.tables.dialect import Dialect
from worker.files.tables.sheet import Sheet, column_named
from worker.files.tables.words import key_of, squeezed

MAPS = ("map", "expiries")  # of NAME:KEY columns: numbers; or yes, no or a date
COMPLETE = 1000  # what having every required field adds to a header's score
SAMPLE = 2_000  # rows, by which a column is judged
_MANY = ("list", "evidence")  # every column that fits is read
_NEAR = 0.88  # as alike as "priorty" is to "priority", and more than "process" is to "progress"
_UNUSED_NAMED = 12


class Field(NamedTuple):
    kind: str  # one of the converters in records.py
    names: tuple[str, ...]  # best first
    required: bool = False
    weight: float = 1.0  # how much a column for it shows which kind of sheet this is


class Heading(NamedTuple):
    column: int
    field: str
    key: str | None = None  # of a map
    unit: float | None = None  # of a bare number
    rank: int = 0

    @property
    def role(self) -> str:
        return f"{self.field}:{self.key}" if self.key else self.field


Fields = Mapping[str, Field]


def candidates(headers: Sequence[str], fields: Fields, dialect: Dialect) -> list[Heading]:
    """Every column that could be each field. What the user has named stands alone."""
    given = []
    for role, name in dialect.columns.items():
        field, _, key = role.partition(":")
        if field in fields and (column := column_named(headers, name)) is not None:
            unit = _unit_in(headers[column]) if fields[field].kind == "duration" else None
            given.append(Heading(column, field, key or None, unit or (1.0 if field.endswith("seconds") else None), -1))
    settled = {heading.role for heading in given}
    taken = {column_named(headers, name) for name in dialect.ignored} | {heading.column for heading in given}
    ignored = set(map(squeezed, dialect.ignored))
    by_name = _by_name(fields)
    for column, header in enumerate(headers):
        if header and column not in taken and squeezed(header) not in ignored:
            given += [found for found in _readings(column, header, fields, by_name) if found.role not in settled]
    return given


def fit(headers: Sequence[str], fields: Fields, dialect: Dialect) -> float:
    """How well a row would serve as the header."""
    found = {heading.role: heading.field for heading in candidates(headers, fields, dialect)}
    complete = all(name in found for name, field in fields.items() if field.required)
    return sum(fields[name].weight for name in found.values()) + COMPLETE * complete


def headings_of(sheet: Sheet, fields: Fields, types: Collection[str] = ()) -> list[Heading]:
    """Where several columns could be one field, it is the best-known name that has anything in it.

    For a task's type, it is the one that names most of the team's types.
    """
    known = set(map(squeezed, types))
    by_role: dict[str, list[Heading]] = {}
    for heading in candidates(sheet.headers, fields, sheet.dialect):
        by_role.setdefault(heading.role, []).append(heading)

    def merit(heading: Heading) -> tuple[int, bool, int]:
        cells = [text_of(cell) for cell in sheet.column(heading.column, SAMPLE) if not is_blank(cell)]
        return sum(squeezed(cell) in known for cell in cells) * (heading.field == "type"), bool(cells), -heading.rank

    chosen = []
    for rivals in by_role.values():
        if len(rivals) > 1 and fields[rivals[0].field].kind not in _MANY:
            rivals.sort(key=merit, reverse=True)
            if merit(rivals[0]) == merit(rivals[1]):
                _check_not_ambiguous(sheet, *rivals[:2])
            del rivals[1:]
        chosen += rivals
    return sorted(chosen)


def unused_columns(sheet: Sheet, headings: Iterable[Heading]) -> list[int]:
    used = {heading.column for heading in headings}
    ignored = set(map(squeezed, sheet.dialect.ignored))
    return [i for i, header in enumerate(sheet.headers) if header and i not in used and squeezed(header) not in ignored]


def check_near_misses(sheet: Sheet, fields: Fields, headings: Sequence[Heading]) -> None:
    found = {heading.field for heading in headings}
    lacking = {key_of(name): name for name, field in fields.items() if name not in found or field.kind in MAPS}
    lacking = {key: name for key, name in lacking.items() if len(key) > len("checks") and fields[name].weight >= 1}
    for header in (sheet.headers[i] for i in unused_columns(sheet, headings)):
        if close := get_close_matches(key_of(header.partition(":")[0]), lacking, 1, _NEAR):
            meant = lacking[close[0]] + f":{header.partition(':')[2] or 'NAME'}" * (
                fields[lacking[close[0]]].kind in MAPS
            )
            raise BadInput(
                f"{sheet.name}: column {quoted(header)} is not a known field; did you mean {meant!r}?"
                f" {ways_on(meant, header)}"
            )


def check_required(sheet: Sheet, fields: Fields, headings: Sequence[Heading]) -> None:
    found = {heading.field for heading in headings}
    for name, field in fields.items():
        if field.required and name not in found:
            raise BadInput(
                f"{sheet.name}: has no column {name!r} among {quoted(sheet.headers, 200)};"
                f" name the one that is with --column {name}=NAME"
            )


def tell_unused(sheet: Sheet, headings: Sequence[Heading]) -> None:
    unused = list(dict.fromkeys([*(sheet.headers[i] for i in unused_columns(sheet, headings)), *sheet.dropped]))
    if unused:
        more = f" and {len(unused) - _UNUSED_NAMED:,} more" if len(unused) > _UNUSED_NAMED else ""
        sheet.dialect.notify(f"{sheet.name}: these columns are not used: {', '.join(unused[:_UNUSED_NAMED])}{more}")


def ways_on(role: str, header: str) -> str:
    return f"Give --column {role}={quoted(header)} to use it, or --ignore {quoted(header)}"


def _by_name(fields: Fields) -> dict[str, list[tuple[str, int]]]:
    found: dict[str, list[tuple[str, int]]] = {}
    for name, field in fields.items():
        for rank, spelling in enumerate(field.names if field.kind not in MAPS else ()):
            found.setdefault(spelling.replace(" ", ""), []).append((name, rank))
    return found


def _readings(column: int, header: str, fields: Fields, by_name: Mapping[str, list[tuple[str, int]]]) -> list[Heading]:
    header = re.sub(r"^Custom field \((.*)\)$", r"\1", header)  # as Jira heads a team's own
    words = key_of(header).split()
    unit = _unit_in(header)
    if whole := by_name.get("".join(words)):
        return [Heading(column, n, None, unit if fields[n].kind == "duration" else None, rank) for n, rank in whole]
    stem = "".join(words[:-1])
    for name, rank in by_name.get(stem) or by_name.get(stem.removesuffix("in")) or by_name.get(f"{stem}in") or ():
        if fields[name].kind == "duration" and unit:
            return [Heading(column, name, None, unit, rank)]
        if fields[name].kind == "number" and words[-1] == "percent":
            return [Heading(column, name, None, 0.01, rank)]
    if match := re.fullmatch(r"\s*([^\W_]+)[\s:._(-]+(.*?)\)?\s*", header):
        maps = (name for name, field in fields.items() if field.kind in MAPS and match[1].casefold() in field.names)
        return [Heading(column, name, text_of(match[2])) for name in maps if match[2]]
    return []


def _unit_in(header: str) -> float | None:
    return UNITS.get(key_of(header).rpartition(" ")[2])


def _check_not_ambiguous(sheet: Sheet, first: Heading, second: Heading) -> None:
    one, other = sheet.headers[first.column], sheet.headers[second.column]
    if sheet.column(first.column) != sheet.column(second.column):
        raise BadInput(
            f"{sheet.name}: columns {quoted(one)} and {quoted(other)} are both {first.field};"
            f" choose with --column {first.role}={quoted(one)}"
        )
