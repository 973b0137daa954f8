"""The rows, and where each team's end."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text, text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "evenhand_rows",
        Column("team", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        *(Column(name, BigInteger, nullable=False) for name in ("recorded", "time")),
        Column("began", BigInteger),
        Column("kind", Text, nullable=False),
        *(Column(name, Text) for name in ("task", "type", "sender", "outcome", "reason")),
        *(Column(name, LargeBinary, nullable=False) for name in ("salt", "chain")),
        Column("first_digest", LargeBinary),
        Column("body", Text, nullable=False),
    )
    for name, columns, condition in (
        ("evenhand_by_task", ["team", "task"], text("task IS NOT NULL")),
        ("evenhand_facts", ["team", "time", "began"], text("began IS NOT NULL")),
    ):
        op.create_index(name, "evenhand_rows", columns, sqlite_where=condition, postgresql_where=condition)
    op.create_table(
        "evenhand_ends",
        Column("team", Text, primary_key=True),
        Column("rows", BigInteger, nullable=False),
        Column("chain", LargeBinary, nullable=False),
        Column("position", Text, nullable=False),
        Column("cursor", Text),
    )
