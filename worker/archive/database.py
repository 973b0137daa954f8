"""Connecting to the archive, and bringing its tables up to date."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect, text
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from shared.errors import BadInput, Unavailable
from worker.archive.address import not_an_address, shown, url_of, without_secrets
from worker.archive.schema import VERSION, VERSION_TABLE
from worker.archive.time_limits import FOR_COMMANDS, FOR_WHOLE_TABLES, TimeLimits, limit, postgres_engine, sqlite_engine

_MIGRATION_LOCK = 0x6576656E  # any number that other programs are unlikely to use


class Archive:
    def __init__(self, address: str, limits: TimeLimits = FOR_COMMANDS, is_shared: bool = True) -> None:
        """A shared SQLite file has a log beside it, so that readers and the writer do not wait for each other."""
        self._url = url_of(address)
        self._limits = limits
        self._is_shared = is_shared
        self.shown = shown(address)
        self.is_sqlite = self._url.drivername == "sqlite"
        try:
            self._engine = sqlite_engine(self._url) if self.is_sqlite else postgres_engine(self._url)
        except (ArgumentError, ValueError):
            raise not_an_address() from None

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """It sees the rows as they were at one instant."""
        if self.is_sqlite and not Path(self._url.database or "").is_file():
            raise Unavailable(f"there is no archive at {self.shown}; check --archive")
        with self._connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self, limits: TimeLimits | None = None) -> Iterator[Connection]:
        with self._connected(limits) as connection:
            if fault := self._encoding_fault(connection):
                raise Unavailable(fault)
            if self.is_sqlite:
                if self._is_shared:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def refuse_if_unfit(self) -> None:
        """At start-up. A database that is down is not refused, since nothing waits for it."""
        if self.is_sqlite:
            return
        with suppress(Unavailable), self._connected() as connection:
            if fault := self._encoding_fault(connection):
                raise BadInput(f"--archive: {fault}")

    def upgrade(self) -> None:
        """Several workers may start at once, so they take turns."""
        if self.is_sqlite:
            _create_privately(Path(self._url.database or ""))
        with self.reading() as connection:
            if self.version(connection) == VERSION:
                return
        from alembic import command
        from alembic.config import Config

        with self.writing(FOR_WHOLE_TABLES) as connection:
            if not self.is_sqlite:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            self.version(connection)
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "worker.archive:migrations")
            command.upgrade(config, "head")

    def version(self, connection: Connection) -> int:
        """Of its tables, or 0 if it has none. Newer ones than this release knows are refused."""
        if not inspect(connection).has_table(VERSION_TABLE):
            return 0
        found = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}")) or "0"
        if not found.isdecimal() or int(found) > VERSION:
            raise Unavailable(f"the archive at {self.shown} is in a newer format; upgrade Evenhand")
        return int(found)

    def empty_the_log(self) -> None:
        """Of an SQLite file, into it. A process that is killed leaves rows there."""
        with self._connected() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def maintaining(self) -> Iterator[Connection]:
        """Outside any transaction. It is closed afterwards, so what is set on it goes no further."""
        with self._connected(FOR_WHOLE_TABLES) as connection:
            connection.execution_options(isolation_level="AUTOCOMMIT")
            try:
                yield connection
            finally:
                connection.invalidate()

    def _encoding_fault(self, connection: Connection) -> str | None:
        if self.is_sqlite:
            return None
        driver: Any = connection.connection.driver_connection
        encoding = driver.info.parameter_status("server_encoding")
        if encoding == "UTF8":
            return None
        return (
            f"the database at {self.shown} is in {encoding}, which cannot be trusted with every name;"
            " make one with `createdb --encoding UTF8 --template template0 NAME`"
        )

    @contextmanager
    def _connected(self, limits: TimeLimits | None = None) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                limit(connection, limits or self._limits)
                yield connection
        except SQLAlchemyError as error:
            cause = str(error.orig if isinstance(error, DBAPIError) else error)
            cause = without_secrets(cause, self._url).partition("\n")[0]
            raise Unavailable(
                f"cannot use the archive at {self.shown} ({cause}); start it, or check --archive"
            ) from None


def _create_privately(path: Path) -> None:
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
    except FileExistsError:
        return
    except OSError as error:
        raise Unavailable(f"cannot make the archive {path} ({error.strerror}); check --archive") from None
