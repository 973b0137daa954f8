"""Erasing a leaver from the archive, in a way that the chain can vouch for."""

import os
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Connection, bindparam, or_, update

from worker.archive.chain import DIGESTED, SALT_BYTES, Chain, digest_of, stored_rows
from worker.archive.database import Archive
from worker.archive.schema import ROWS
from worker.erasure.scrubbing import Scrubber, names_in
from worker.store.history.rows import TrailRow

_AT_ONCE = 2_000
_REWRITTEN = ("body", "sender", "reason", "salt", "first_digest")


def names_of(archive: Archive, team: str, analyst: str) -> set[str]:
    may_name_them = or_(ROWS.c.type == "evenhand.analyst.updated", ROWS.c.kind == "access")
    with archive.reading() as connection:
        return names_in(analyst, (row.body.encode() for row in stored_rows(connection, team, may_name_them)))


def erase(archive: Archive, team: str, scrubber: Scrubber, now: float) -> int:
    """Returns how many rows were rewritten."""
    changed = 0
    with archive.writing() as connection:
        chain = Chain(connection, team)
        rewritten = []
        for stored in stored_rows(connection, team, ROWS.c.kind != "erasure"):
            if columns := _scrubbed(stored, scrubber):
                rewritten.append(columns)
            if len(rewritten) == _AT_ONCE:
                changed += _rewrite(connection, chain, rewritten, now)
                rewritten = []
        changed += _rewrite(connection, chain, rewritten, now)
        chain.save()
    archive.drop_old_copies()
    return changed


def _scrubbed(stored: Any, scrubber: Scrubber) -> dict[str, Any] | None:
    row = TrailRow(
        stored.kind, 0, None, stored.body.encode(), stored.type, stored.sender, stored.outcome, stored.reason
    )
    scrubbed = scrubber.row(row)
    if scrubbed == row:
        return None
    return {
        **stored._asdict(),
        "body": scrubbed.body.decode(),
        "sender": scrubbed.sender,
        "reason": scrubbed.reason,
        "salt": os.urandom(SALT_BYTES),
        "first_digest": stored.first_digest or digest_of(stored[: len(DIGESTED)]),
    }


def _rewrite(connection: Connection, chain: Chain, rows: list[dict[str, Any]], now: float) -> int:
    if rows:
        which = update(ROWS).where(ROWS.c.team == rows[0]["team"], ROWS.c.number == bindparam("row"))
        connection.execute(which, [{"row": row["number"]} | {name: row[name] for name in _REWRITTEN} for row in rows])
        digests = {row["number"]: digest_of([row[column.name] for column in DIGESTED]).hex() for row in rows}
        chain.add([TrailRow("erasure", now, None, to_json(digests))], now)
    return len(rows)
