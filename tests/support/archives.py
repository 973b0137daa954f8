"""Looking into an archive."""

import json
from contextlib import closing, suppress

from shared.errors import Unavailable
from tests.support.processes import until
from worker.archive.chain import stored_rows, verify
from worker.archive.database import Archive
from worker.archive.records import end_of
from worker.service.stepping import take_step
from worker.store import inbox, teams
from worker.store.history import archive_progress
from worker.store.history.trail import entries_after
from worker.store.step.replica import Replica


def step(redis, *events, team="nav"):
    """With no service running."""
    inbox.append(redis, team, [json.dumps(each).encode() for each in events], by="a\0b")
    take_step(Replica(redis, team))


def caught_up(redis, address, team):
    """The name of the team's record, once the database itself has all of its audit trail and Redis knows it."""

    def record():
        with suppress(Unavailable), closing(Archive(address)) as archive, archive.reading() as connection:
            end = end_of(connection, team, teams.head_of(redis, team).origin)
            noted = archive_progress.reached(redis, team)
            if end and end.position and noted and noted.position == end.position:
                return not any(entries_after(redis, team, end.position)) and end.record
        return None

    return until(record, 90)


def archived_rows(redis, address, team):
    """Once it has caught up, and with its chain checked."""
    record = caught_up(redis, address, team)
    witnessed = archive_progress.reached(redis, team)
    with closing(Archive(address)) as archive, archive.reading() as connection:
        assert verify(connection, record, witnessed).fault is None
        return list(stored_rows(connection, record))


def assert_equals_the_streams(rows, redis, team):
    """Every event and revision is there once, in order."""
    for kind, stream in (("event", "events"), ("revision", "allocations")):
        stored = [entry[b"event"] for _, entry in redis.xrange(f"evenhand:{{{team}}}:{stream}")]
        assert [row.body for row in rows if row.kind == kind] == [
            each.decode(errors="backslashreplace") for each in stored
        ]
