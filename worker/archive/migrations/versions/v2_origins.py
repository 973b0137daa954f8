"""Each record says which of the teams that have had its name it is of, and its gaps are quick to find."""

from alembic import op
from sqlalchemy import Column, Text, text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.add_column("evenhand_ends", Column("origin", Text))
    op.execute("UPDATE evenhand_ends SET origin = team")
    # With no default, every write of a release 2 that is still running fails. It would mix two teams of one name.
    with op.batch_alter_table("evenhand_ends") as ends:
        ends.alter_column("origin", existing_type=Text, nullable=False)
    is_a_gap = text("kind = 'gap'")
    op.create_index(
        "evenhand_gaps", "evenhand_rows", ["team", "time"], sqlite_where=is_a_gap, postgresql_where=is_a_gap
    )
