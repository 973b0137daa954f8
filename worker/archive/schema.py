"""The archive's tables. A change here needs a migration. Times are milliseconds since the epoch."""

from sqlalchemy import BigInteger, Column, Index, LargeBinary, MetaData, Table, Text, text

VERSION = 2  # the last migration's
VERSION_TABLE = "evenhand_version"
METADATA = MetaData()

ROWS = Table(
    "evenhand_rows",
    METADATA,
    Column("team", Text, primary_key=True),  # a record's name: see records.py
    Column("number", BigInteger, primary_key=True, autoincrement=False),  # from 1, with no gaps
    Column("recorded", BigInteger, nullable=False),  # by Redis's clock
    Column("kind", Text, nullable=False),
    Column("time", BigInteger, nullable=False),
    Column("task", Text),
    Column("body", Text, nullable=False),
    Column("type", Text),
    Column("sender", Text),
    Column("outcome", Text),
    Column("reason", Text),
    Column("began", BigInteger),
    Column("salt", LargeBinary, nullable=False),  # replaced on erasure, so that a guess cannot be checked
    Column("chain", LargeBinary, nullable=False),
    Column("first_digest", LargeBinary),  # of a row that an erasure has rewritten
)
_OF_A_TASK = text("task IS NOT NULL")
_IS_A_FACT = text("began IS NOT NULL")
IS_A_GAP = text("kind = 'gap'")
Index("evenhand_gaps", ROWS.c.team, ROWS.c.time, sqlite_where=IS_A_GAP, postgresql_where=IS_A_GAP)
Index("evenhand_by_task", ROWS.c.team, ROWS.c.task, sqlite_where=_OF_A_TASK, postgresql_where=_OF_A_TASK)
Index("evenhand_facts", ROWS.c.team, ROWS.c.time, ROWS.c.began, sqlite_where=_IS_A_FACT, postgresql_where=_IS_A_FACT)

# Where each record's rows end. It changes in the same transaction as they do, which is why none is taken twice.
ENDS = Table(
    "evenhand_ends",
    METADATA,
    Column("team", Text, primary_key=True),
    Column("rows", BigInteger, nullable=False),
    Column("chain", LargeBinary, nullable=False),
    Column("position", Text, nullable=False),  # in the audit trail in Redis
    Column("cursor", Text),  # in the event stream
    Column("origin", Text, nullable=False),  # which of the teams that have had this name it is of
)
