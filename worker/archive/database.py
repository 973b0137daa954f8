"""Connecting to the archive, and bringing its tables up to date."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from shared.errors import BadInput, Unavailable

_MIGRATION_LOCK = 0x6576656E  # any number that other programs are unlikely to use
_SQLITE = (
    "journal_mode = WAL",  # so that readers and the writer do not wait for each other
    "synchronous = NORMAL",  # a power cut may lose the last rows whole, and they are then taken from Redis again
    "secure_delete = ON",
    "cache_size = -64000",
    "mmap_size = 2000000000",
    "wal_autocheckpoint = 10000",
)
# A frozen worker must not keep a team's rows locked, and a server that has gone must not be waited on.
_POSTGRES = {"connect_timeout": 3, "tcp_user_timeout": 10_000, "keepalives_idle": 10}
_IDLE_IN_A_TRANSACTION = "SET idle_in_transaction_session_timeout = '60s'"


def url_of(address: str) -> URL:
    """A path stands for an SQLite file."""
    try:
        url = make_url(address) if "://" in address else URL.create("sqlite", database=address)
    except (ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite", database=str(Path(url.database or "").resolve()))
    raise BadInput("--archive: is not an archive's address; give a file, postgresql://USER:PASSWORD@HOST/NAME or none")


class Archive:
    def __init__(self, address: str) -> None:
        self._url = url_of(address)
        self.is_sqlite = self._url.drivername == "sqlite"
        self._engine = _sqlite(self._url) if self.is_sqlite else _postgres(self._url)

    @property
    def shown(self) -> str:
        """Its address, with no password."""
        url = self._url.difference_update_query(["password"])
        return str(URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database, url.query))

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
    def writing(self) -> Iterator[Connection]:
        with self._connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def upgrade(self) -> None:
        """Several workers may start at once, so they take turns."""
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        if self.is_sqlite:
            _create_privately(Path(self._url.database or ""))
        with self.writing() as connection:
            if not self.is_sqlite:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "worker.archive:migrations")
            try:
                command.upgrade(config, "head")
            except CommandError:
                raise Unavailable(f"the archive at {self.shown} is in a newer format; upgrade Evenhand") from None

    @contextmanager
    def maintaining(self) -> Iterator[Connection]:
        """Outside any transaction. It is closed afterwards, so what is set on it goes no further."""
        with self._connected() as connection:
            connection.execution_options(isolation_level="AUTOCOMMIT")
            try:
                yield connection
            finally:
                connection.invalidate()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            cause = str(error.orig if isinstance(error, DBAPIError) else error).partition("\n")[0]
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


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"isolation_level": None, "timeout": 20}, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, _: object) -> None:
        for pragma in _SQLITE:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres(url: URL) -> Engine:
    options = {name: value for name, value in _POSTGRES.items() if name not in url.query}
    engine = create_engine(url, connect_args=options, paramstyle="format", pool_pre_ping=True, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, _: object) -> None:
        connection.execute(_IDLE_IN_A_TRANSACTION)
        connection.commit()

    return engine
