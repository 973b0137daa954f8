"""Alembic's migrations. `Archive.upgrade` runs them."""
