"""Connections on which every call has a time limit."""

import sqlite3
import time
from typing import Any, NamedTuple
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event


class TimeLimits(NamedTuple):
    """In seconds."""

    call: float
    lock: float  # for a call to wait behind someone else


FOR_REPORTS = TimeLimits(call=3, lock=1)
FOR_COPYING = TimeLimits(call=30, lock=2)
FOR_COMMANDS = TimeLimits(call=120, lock=30)
FOR_WHOLE_TABLES = TimeLimits(call=3600, lock=30)

_SQLITE = (
    "synchronous = FULL",  # or a power cut could lose rows that Redis has noted, which would look like tampering
    "secure_delete = ON",
    "cache_size = -16000",  # KiB
    "wal_autocheckpoint = 10000",
)
_STEPS_BETWEEN_LOOKS = 100_000  # of SQLite's, at the clock
_POSTGRES = {"connect_timeout": 2, "tcp_user_timeout": 10_000, "keepalives_idle": 10}
_IDLE = 60  # in a transaction: a frozen worker must not keep a team's rows locked
_FOR_THE_SERVER_TO_SAY_SO = 1.0


def sqlite_engine(url: URL) -> Engine:
    """No connection is kept, so none holds a cache or a replaced file. The last to close empties the log."""
    address = f"file:{quote(url.database or '')}?mode=rw"  # a missing file is made by `upgrade`, and privately

    def connect() -> sqlite3.Connection:
        return sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False)

    engine = create_engine(url, creator=connect, poolclass=NullPool, hide_parameters=True)

    @event.listens_for(engine, "before_cursor_execute")
    def start_the_clock(connection: Connection, *_: object) -> None:
        ends_at = time.monotonic() + connection.info["limits"].call
        _driver_of(connection).set_progress_handler(lambda: time.monotonic() > ends_at, _STEPS_BETWEEN_LOOKS)

    return engine


def postgres_engine(url: URL) -> Engine:
    import psycopg

    class Impatient(psycopg.Connection[Any]):
        """A server that is frozen cannot keep to a limit, and its machine still answers for the connection."""

        seconds = FOR_REPORTS.call

        def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
            return super().wait(self._timed(gen), *arguments, **options)

        def _timed(self, call: Any) -> Any:
            """psycopg resumes a call ten times a second, whether or not the server has answered."""
            ends_at = time.monotonic() + self.seconds
            try:
                awaited = next(call)
                while (ready := (yield awaited)) or time.monotonic() < ends_at:
                    awaited = call.send(ready)
            except StopIteration as finished:
                return finished.value
            self.close()
            raise psycopg.OperationalError(f"no answer within {self.seconds:g} s")

    options = {name: value for name, value in _POSTGRES.items() if name not in url.query}
    engine = create_engine(url, connect_args=options, paramstyle="format", pool_pre_ping=True, hide_parameters=True)

    @event.listens_for(engine, "do_connect")
    def connect(dialect: object, record: object, arguments: list[Any], parameters: dict[str, Any]) -> Any:
        parameters["client_encoding"] = "utf8"
        return Impatient.connect(*arguments, **parameters)

    @event.listens_for(engine, "checkin")
    def shorten_the_limit(connection: Impatient | None, _: object) -> None:
        """For the ping with which the pool will next hand it out."""
        if connection:
            connection.seconds = Impatient.seconds

    return engine


def limit(connection: Connection, limits: TimeLimits) -> None:
    """Before its first call."""
    if connection.dialect.name == "sqlite":
        connection.info["limits"] = limits
        for pragma in (f"busy_timeout = {limits.lock * 1000:.0f}", *_SQLITE):
            connection.exec_driver_sql(f"PRAGMA {pragma}")
        connection.commit()
        return
    if connection.info.get("limits") != limits:
        timeouts = {"statement": limits.call, "lock": limits.lock, "idle_in_transaction_session": _IDLE}
        connection.exec_driver_sql(";".join(f"SET {name}_timeout = '{value}s'" for name, value in timeouts.items()))
        connection.commit()
        connection.info["limits"] = limits
    _driver_of(connection).seconds = limits.call + _FOR_THE_SERVER_TO_SAY_SO


def _driver_of(connection: Connection) -> Any:
    return connection.connection.driver_connection
