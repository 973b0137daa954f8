"""Erasing a leaver from the archive, in a way that the chain can vouch for."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pydantic_core import to_json
from sqlalchemy import bindparam, or_, update

from worker.archive import records
from worker.archive.chain import DIGESTED, SALT_BYTES, Chain, digest_of, stored_rows, teams_in
from worker.archive.database import Archive
from worker.archive.schema import ROWS
from worker.erasure import stored_models
from worker.erasure.identity import IdentityFinder
from worker.erasure.walker import Walker
from worker.store.history.rows import TrailRow

_AT_ONCE = 5_000
_REWRITTEN = ("body", "sender", "reason", "salt", "first_digest")


def records_of(archive: Archive, team: str) -> list[str]:
    """Those of every team that has had the name: TEAM, TEAM~2 and so on."""
    with archive.reading() as connection:
        return records.records_of(connection, team)


def survey(archive: Archive, team: str, walker: Walker) -> int:
    """How many rows would change. It writes nothing."""
    pages = (page for record in records_of(archive, team) for page in _pages(archive, record))
    return sum(_scrubbed(stored, walker) is not None for page in pages for stored in page)


def erase(archive: Archive, team: str, walker: Walker, now: float) -> int:
    """Returns how many rows were rewritten. Each transaction is short, and vouches for its own rows."""
    changed = 0
    for record in {team, *records_of(archive, team)}:
        with archive.writing() as connection:
            Chain(connection, record)  # waits for an archiver that read from Redis before they were erased there
            connection.rollback()
        for page in _pages(archive, record):
            if numbers := [stored.number for stored in page if _scrubbed(stored, walker)]:
                changed += _rewrite(archive, record, numbers, walker, now)
    return changed


def other_teams_with(archive: Archive, team: str, analyst: str) -> Iterator[str]:
    own = records_of(archive, team)
    with archive.reading() as connection:
        others = [name for name in teams_in(connection) if name not in own]
    about_analysts = or_(ROWS.c.kind == "attendance", ROWS.c.type.startswith("evenhand.analyst."))
    for other in others:
        finder = IdentityFinder(analyst)
        for page in _pages(archive, other, about_analysts):
            for stored in page:
                _scrubbed(stored, finder)
            if finder.identity.is_known:
                yield records.team_of(other)
                break


def _pages(archive: Archive, record: str, *conditions: Any) -> Iterator[list[Any]]:
    after = 0
    while True:
        with archive.reading() as connection:
            page = list(islice(stored_rows(connection, record, ROWS.c.number > after, *conditions), _AT_ONCE))
        if page:
            yield page
        if len(page) < _AT_ONCE:
            return
        after = page[-1].number


def _scrubbed(stored: Any, walker: Walker) -> dict[str, Any] | None:
    if walker.can_pass_over("\n".join([column for column in stored if type(column) is str])):
        return None
    columns = stored._asdict()
    before = {name: columns[name] for name in TrailRow.__struct_fields__} | {"body": stored.body.encode()}
    after = walker.record(stored_models.TRAIL_ROW, before)
    if after == before:
        return None
    return {
        **columns,
        "body": after["body"].decode(),
        "sender": after.get("sender"),
        "reason": after.get("reason"),
        "salt": os.urandom(SALT_BYTES),
        "first_digest": stored.first_digest or digest_of(stored[: len(DIGESTED)]),
    }


def _rewrite(archive: Archive, record: str, numbers: list[int], walker: Walker, now: float) -> int:
    with archive.writing() as connection:
        chain = Chain(connection, record)
        # Read again under the chain's lock, since another erasure may have rewritten them.
        found = stored_rows(connection, record, ROWS.c.number.in_(numbers))
        rows = [row for stored in found if (row := _scrubbed(stored, walker))]
        if not rows:
            return 0
        which = update(ROWS).where(ROWS.c.team == record, ROWS.c.number == bindparam("row"))
        connection.execute(which, [{"row": row["number"]} | {name: row[name] for name in _REWRITTEN} for row in rows])
        digests = {row["number"]: digest_of([row[column.name] for column in DIGESTED]).hex() for row in rows}
        chain.add([TrailRow("erasure", now, None, to_json(digests))], now)
        chain.save()
    return len(rows)
