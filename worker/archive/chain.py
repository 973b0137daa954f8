"""The hash chain: adding rows to it, and checking it.

A row's digest is the SHA-256 of its columns from `team` to `salt`, as a MessagePack array. Its `chain` is the SHA-256
of the chain before it and that digest. An erasure rewrites rows, and adds one that lists their new digests.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import msgspec
from sqlalchemy import Connection, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from worker.archive.schema import ENDS, ROWS
from worker.store.history.archive_progress import Reached
from worker.store.history.rows import TrailRow

SALT_BYTES = 12
DIGESTED = ROWS.c.values()[:-2]
_INSERTED = ROWS.c.keys()[:-1]  # only an erasure sets `first_digest`
_AT_ONCE = 5_000
_pack = msgspec.msgpack.Encoder().encode


def digest_of(columns: Sequence[Any]) -> bytes:
    return sha256(_pack(columns)).digest()


def storable(text: str) -> str:
    """PostgreSQL has no NUL."""
    return text.replace("\0", "\\x00")


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


class Chain:
    """The end of one team's rows. Nobody else adds to them until the transaction is over."""

    def __init__(self, connection: Connection, team: str) -> None:
        self._connection = connection
        self._team = team
        dialect: Any = sqlite if connection.dialect.name == "sqlite" else postgresql
        first = {"team": team, "rows": 0, "chain": b"", "position": ""}
        connection.execute(dialect.insert(ENDS).values(first).on_conflict_do_nothing())
        end = connection.execute(select(ENDS).where(ENDS.c.team == team).with_for_update()).one()
        self.rows: int = end.rows
        self.position: str = end.position  # empty until the archive has begun on the team
        self.cursor: str | None = end.cursor
        self._chain: bytes = end.chain
        self._unsaved: list[tuple[Any, ...]] = []

    def add(self, rows: Sequence[TrailRow], recorded: float) -> None:
        salts = bytearray(os.urandom(SALT_BYTES * len(rows)))  # sqlite3 is slow to bind `bytes`
        at = milliseconds(recorded)
        for start, row in zip(range(0, len(salts), SALT_BYTES), rows, strict=True):
            self.rows += 1
            columns = (
                self._team,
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
        self._connection.execute(update(ENDS).where(ENDS.c.team == self._team).values(values))
        return Reached(self.position, self.rows, self._chain.hex())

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
    return sorted({*connection.scalars(select(ENDS.c.team)), *connection.scalars(select(ROWS.c.team).distinct())})


@dataclass
class Verdict:
    team: str
    rows: int = 0
    chain: str = ""
    erased: int = 0  # rows that were rewritten
    fault: str | None = None


def verify(connection: Connection, team: str, witnessed: Reached | None = None) -> Verdict:
    """`witnessed` is a point that the chain once reached. Without it, one made again from end to end would pass."""
    verdict = Verdict(team)
    verdict.fault = next(_faults(stored_rows(connection, team), verdict, witnessed), None)
    end = connection.execute(select(ENDS).where(ENDS.c.team == team)).one_or_none()
    expected = max(end.rows if end else 0, witnessed.rows if witnessed else 0)
    if not verdict.fault and verdict.rows < expected:
        verdict.fault = f"rows {verdict.rows + 1:,} to {expected:,} are missing"
    elif not verdict.fault and (end.chain.hex() if end else "") != verdict.chain:
        verdict.fault = "its last rows were not written by Evenhand"
    return verdict


def _faults(rows: Iterable[Any], verdict: Verdict, witnessed: Reached | None) -> Iterator[str]:
    chain = b""
    rewritten: dict[int, str] = {}
    vouched_for: dict[int, str] = {}
    for row in rows:
        if row.number != verdict.rows + 1:
            yield f"row {verdict.rows + 1:,} is missing"
        digest = digest_of(row[: len(DIGESTED)])
        chain = sha256(chain + (row.first_digest or digest)).digest()
        if chain != row.chain:
            yield f"row {row.number:,} was changed"
        if witnessed and row.number == witnessed.rows and chain.hex() != witnessed.chain:
            yield f"the rows up to {row.number:,} are not those that were archived"
        if row.first_digest:
            rewritten[row.number] = digest.hex()
        elif row.kind == "erasure":
            vouched_for |= msgspec.json.decode(row.body, type=dict[int, str])
        verdict.rows = row.number
        verdict.chain = chain.hex()
    verdict.erased = len(rewritten)
    for number, _ in sorted(rewritten.items() ^ vouched_for.items()):
        yield f"row {number:,} was changed"
