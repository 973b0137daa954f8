"""The hash chain: adding rows to it, and checking it.

A row's digest is the SHA-256 of its columns from `team` to `salt`, as a MessagePack array. Its `chain` is the SHA-256
of the chain before it and that digest. An erasure rewrites rows, and adds one that lists their new digests.
Here `team` is always the name of a record, and records.py lists those of a team.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

import msgspec
from sqlalchemy import Connection, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from shared.fields import moment
from worker.archive.schema import ENDS, ROWS
from worker.store.history.archive_progress import Reached
from worker.store.history.rows import TrailRow

SALT_BYTES = 12
DIGESTED = ROWS.c.values()[:-2]
_INSERTED = ROWS.c.keys()[:-1]  # only an erasure sets `first_digest`
_AT_ONCE = 5_000
_NOT_OURS = "its last rows were not written by Evenhand"
_pack = msgspec.msgpack.Encoder().encode


def digest_of(columns: Sequence[Any]) -> bytes:
    return sha256(_pack(columns)).digest()


def storable(text: str) -> str:
    """PostgreSQL has no NUL."""
    return text.replace("\0", "\\x00")


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def in_utc(stored_time: int) -> str:
    return f"{moment(stored_time / 1000):%Y-%m-%d %H:%M} UTC"


class Chain:
    """The end of one record's rows. Nobody else adds to them until the transaction is over."""

    def __init__(self, connection: Connection, team: str) -> None:
        self._connection = connection
        self.team = team
        dialect: Any = sqlite if connection.dialect.name == "sqlite" else postgresql
        first = {"team": team, "rows": 0, "chain": b"", "position": "", "origin": ""}
        connection.execute(dialect.insert(ENDS).values(first).on_conflict_do_nothing())
        end = connection.execute(select(ENDS).where(ENDS.c.team == team).with_for_update()).one()
        self.rows: int = end.rows
        self.position: str = end.position  # empty until the archive has begun on the team
        self.cursor: str | None = end.cursor
        self.origin: str = end.origin
        self._chain: bytes = end.chain
        self._unsaved: list[tuple[Any, ...]] = []

    def add(self, rows: Sequence[TrailRow], recorded: float) -> None:
        salts = bytearray(os.urandom(SALT_BYTES * len(rows)))  # sqlite3 is slow to bind `bytes`
        at = milliseconds(recorded)
        for start, row in zip(range(0, len(salts), SALT_BYTES), rows, strict=True):
            self.rows += 1
            columns = (
                self.team,
                self.rows,
                at,
                row.kind,
                milliseconds(row.time),
                row.task and storable(row.task),
                storable(row.body.decode(errors="backslashreplace")),
                row.type,
                row.sender and storable(row.sender),
                row.outcome,
                row.reason and storable(row.reason),
                None if row.began is None else milliseconds(row.began),
                salts[start : start + SALT_BYTES],
            )
            self._chain = sha256(self._chain + digest_of(columns)).digest()
            self._unsaved.append((*columns, bytearray(self._chain)))
        if len(self._unsaved) >= _AT_ONCE:
            self._insert()

    def save(self) -> Reached:
        self._insert()
        values = {"rows": self.rows, "chain": self._chain, "position": self.position, "cursor": self.cursor}
        self._connection.execute(update(ENDS).where(ENDS.c.team == self.team).values(**values, origin=self.origin))
        return Reached(self.position, self.rows, self._chain.hex(), self.origin)

    def find_break(self, witnessed: Reached | None) -> str | None:
        """Whether it ends as it should, before any row is added. If not, it is put where rows can be added again."""
        own = select(ROWS.c.number, ROWS.c.chain).where(ROWS.c.team == self.team)
        number, chain = self._connection.execute(own.order_by(ROWS.c.number.desc()).limit(1)).first() or (0, b"")
        if number < self.rows:
            return missing(number + 1, self.rows)
        if (number, chain) != (self.rows, self._chain):
            self.rows = number
            self._chain = chain
            return _NOT_OURS
        if not witnessed or not witnessed.rows:
            return None
        if number < witnessed.rows:
            return f"it had {witnessed.rows:,} rows and then only {number:,}, so it was restored, swapped or cut short"
        if number > witnessed.rows:
            _, chain = self._connection.execute(own.where(ROWS.c.number == witnessed.rows)).first() or (0, b"")
        if chain.hex() != witnessed.chain:
            return _not_as_archived(witnessed.rows)
        if number == witnessed.rows and self.position != witnessed.position:
            self.position = witnessed.position
            return "its place in the audit trail was changed"
        return None

    def last_revised(self) -> float:
        """By the team's clock. It is 0 if there is no revision."""
        self._insert()
        revisions = select(ROWS.c.time).where(ROWS.c.team == self.team, ROWS.c.kind == "revision")
        return (self._connection.scalar(revisions.order_by(ROWS.c.number.desc()).limit(1)) or 0) / 1000

    def _insert(self) -> None:
        """As tuples, since binding each column by name would take as long as all the rest."""
        if self._unsaved:
            statement = insert(ROWS).compile(self._connection, column_keys=_INSERTED)
            self._connection.exec_driver_sql(str(statement), self._unsaved)
            self._unsaved = []


def stored_rows(connection: Connection, team: str, *conditions: Any) -> Iterator[Any]:
    after = 0
    query = select(ROWS).where(ROWS.c.team == team, *conditions).order_by(ROWS.c.number).limit(_AT_ONCE)
    while page := connection.execute(query.where(ROWS.c.number > after)).all():
        yield from page
        after = page[-1].number


def teams_in(connection: Connection) -> list[str]:
    """Every record's name. DISTINCT would read every row."""
    found = set(connection.scalars(select(ENDS.c.team)))
    name = ""
    while name := connection.scalar(select(ROWS.c.team).where(ROWS.c.team > name).order_by(ROWS.c.team).limit(1)):
        found.add(name)
    return sorted(found)


def missing(first: int, last: int) -> str:
    if first == last:
        return f"row {first:,} is missing"
    return f"rows {first:,} to {last:,} are missing"


def _not_as_archived(last: int) -> str:
    return f"the rows up to {last:,} are not those that were archived"


@dataclass
class Verdict:
    team: str  # the record's name
    rows: int = 0
    chain: str = ""
    erased: int = 0  # rows that were rewritten
    gaps: int = 0
    accepted: list[str] = field(default_factory=list)  # who accepted breaks, when and why
    # Those that nobody has accepted, each under a digest of what was found. So a further change is a new fault.
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def fault(self) -> str | None:
        return next(iter(self.faults.values()), None)

    def add_fault(self, words: str, *found: object) -> None:
        self.faults[digest_of(found).hex()] = words


def verify(connection: Connection, team: str, witnessed: Reached | None = None) -> Verdict:
    """`witnessed` is a point that the chain once reached. Without it, one made again from end to end would pass."""
    verdict = Verdict(team)
    _check_rows(stored_rows(connection, team), verdict, witnessed)
    end = connection.execute(select(ENDS.c.rows, ENDS.c.chain).where(ENDS.c.team == team)).one_or_none()
    expected = max(end.rows if end else 0, witnessed.rows if witnessed else 0)
    if verdict.rows < expected:
        verdict.add_fault(missing(verdict.rows + 1, expected), "the end", verdict.chain)
    elif (end.chain.hex() if end else "") != verdict.chain:
        verdict.add_fault(_NOT_OURS, "the end", verdict.chain)
    return verdict


def _check_rows(rows: Iterable[Any], verdict: Verdict, witnessed: Reached | None) -> None:
    before = b""
    rewritten: dict[int, str] = {}
    vouched_for: dict[int, str] = {}
    accepted: list[str] = []
    for row in rows:
        digest = digest_of(row[: len(DIGESTED)])
        link = sha256(before + (row.first_digest or digest)).digest()
        if row.number != verdict.rows + 1:
            verdict.add_fault(missing(verdict.rows + 1, row.number - 1), row.number, link, row.chain)
        elif link != row.chain:
            verdict.add_fault(f"row {row.number:,} was changed", row.number, link, row.chain)
        if witnessed and row.number == witnessed.rows and row.chain.hex() != witnessed.chain:
            verdict.add_fault(_not_as_archived(row.number), "witnessed", row.chain, witnessed.chain)
        if row.first_digest:
            rewritten[row.number] = digest.hex()
        if row.kind == "erasure" and not row.first_digest:
            vouched_for |= _body_of(row, dict[int, str]) or {}
        elif row.kind == "break":
            verdict.add_fault(f"{row.reason}, as was found at {in_utc(row.recorded)}", "break", row.chain)
        elif row.kind == "accepted":
            accepted += _body_of(row, list[str]) or []
            verdict.accepted.append(f"{row.sender} at {in_utc(row.recorded)}: {row.reason}")
        elif row.kind == "gap":
            verdict.gaps += 1
        verdict.rows = row.number
        before = row.chain
    verdict.chain = before.hex()
    verdict.erased = len(rewritten)
    for number, _ in sorted(rewritten.items() ^ vouched_for.items()):
        verdict.add_fault(f"row {number:,} was changed", number, rewritten.get(number), vouched_for.get(number))
    for found in accepted:
        verdict.faults.pop(found, None)


def _body_of(row: Any, type_: Any) -> Any:
    """None if it was damaged, which the chain shows."""
    try:
        return msgspec.json.decode(row.body, type=type_)
    except msgspec.DecodeError:
        return None
