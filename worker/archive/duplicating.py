"""Copying a whole archive to an empty one, of either kind: for a backup, a restore or a move."""

from sqlalchemy import insert, select

from shared.errors import BadInput
from worker.archive.chain import teams_in
from worker.archive.database import Archive
from worker.archive.records import ends_in
from worker.archive.schema import ENDS, ROWS

_AT_ONCE = 5_000


def duplicate(source: Archive, target: Archive) -> int:
    """As it was at one instant, and whole or not at all. Returns how many rows it has."""
    copied = 0
    with source.reading() as reading:
        if not source.version(reading):
            raise BadInput(f"the database at {source.shown} holds no archive; check its address")
        target.upgrade()
        with target.writing() as writing:
            if teams_in(writing):
                raise BadInput(f"--archive: {target.shown} has rows already; stop the workers, and give an empty one")
            for end in ends_in(reading):
                writing.execute(insert(ENDS).values(tuple(end)))
            adding = str(insert(ROWS).compile(writing))
            for record in teams_in(reading):
                query = select(ROWS).where(ROWS.c.team == record).order_by(ROWS.c.number).limit(_AT_ONCE)
                after = 0
                while page := reading.execute(query.where(ROWS.c.number > after)).all():
                    writing.exec_driver_sql(adding, [tuple(row) for row in page])
                    copied += len(page)
                    after = page[-1].number
    return copied
