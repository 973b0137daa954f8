"""Looking into an archive."""

from contextlib import closing

from tests.support.processes import until
from worker.archive.chain import stored_rows, verify
from worker.archive.database import Archive
from worker.store.history import archive_progress


def archived_rows(redis, address, team):
    """Once it has caught up, and with its chain checked."""
    until(lambda: archive_progress.reached(redis, team) and archive_progress.oldest_waiting(redis, team) is None, 90)
    witnessed = archive_progress.reached(redis, team)
    with closing(Archive(address)) as archive, archive.reading() as connection:
        assert verify(connection, team, witnessed).fault is None
        return list(stored_rows(connection, team))


def assert_equals_the_streams(rows, redis, team):
    """Every event and revision is there once, in order."""
    for kind, stream in (("event", "events"), ("revision", "allocations")):
        stored = [entry[b"event"] for _, entry in redis.xrange(f"evenhand:{{{team}}}:{stream}")]
        assert [row.body for row in rows if row.kind == kind] == [
            each.decode(errors="backslashreplace") for each in stored
        ]
