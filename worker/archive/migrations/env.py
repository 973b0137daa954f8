"""Alembic runs this file, on the connection that `Archive.upgrade` has locked."""

from alembic import context

from worker.archive.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
