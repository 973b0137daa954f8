"""A record is all the rows of one team. The first team called `nav` has the record `nav`, and the next `nav~2`."""

from itertools import count
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, or_, select, text

from worker.archive.chain import Chain, teams_in
from worker.archive.schema import ENDS, ROWS

_MARK = "~"  # no team's name has one


class End(NamedTuple):
    """A row of the table of ends."""

    record: str
    rows: int
    chain: bytes
    position: str
    cursor: str | None
    origin: str


def team_of(record: str) -> str:
    return record.partition(_MARK)[0]


def records_of(connection: Connection, team: str) -> list[str]:
    """Of every team that has had the name, in the order in which they were begun."""
    return sorted((record for record in teams_in(connection) if team_of(record) == team), key=_in_order)


def ends_in(connection: Connection, *conditions: Any) -> list[End]:
    """It reads release 2's table too, since an API or an auditor's copy does not migrate it."""
    stored = connection.execute(select(text("*")).select_from(ENDS).where(*conditions)).mappings()
    ends = [
        End(end["team"], end["rows"], end["chain"], end["position"], end["cursor"], end.get("origin", end["team"]))
        for end in stored
    ]
    return sorted(ends, key=lambda end: _in_order(end.record))


def end_of(connection: Connection, team: str, origin: str) -> End | None:
    if not origin:
        return None
    return next((end for end in _ends_of(connection, team) if end.origin == origin), None)


def open_record(connection: Connection, team: str, origin: str) -> Chain:
    """It is begun if the team has none."""
    end = end_of(connection, team, origin)
    if end is None and connection.dialect.name != "sqlite":
        # Two workers would each begin one. SQLite has only one writer at a time.
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"evenhand {team}"))))
        end = end_of(connection, team, origin)
    chain = Chain(connection, end.record if end else _free_name(connection, team))
    chain.origin = origin
    return chain


def _ends_of(connection: Connection, team: str) -> list[End]:
    return ends_in(connection, or_(ENDS.c.team == team, ENDS.c.team.startswith(team + _MARK, autoescape=True)))


def _free_name(connection: Connection, team: str) -> str:
    taken = {end.record for end in _ends_of(connection, team) if end.origin}
    numbers = count(2)
    name = team
    while name in taken or connection.scalar(select(ROWS.c.number).where(ROWS.c.team == name).limit(1)):
        name = f"{team}{_MARK}{next(numbers)}"
    return name


def _in_order(record: str) -> tuple[str, int, str]:
    return team_of(record), len(record), record
