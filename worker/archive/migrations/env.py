"""Alembic runs this file, on the connection that `Archive.upgrade` has locked."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="evenhand_version")
context.run_migrations()
