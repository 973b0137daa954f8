"""An archive's address, and how to show it without its secrets."""

import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from shared.errors import BadInput

# Any other may be a secret, such as one that a later PostgreSQL adds.
_OPEN_PARAMETERS = {
    *("host", "hostaddr", "port", "dbname", "user", "service", "passfile", "options", "application_name"),
    *("sslmode", "sslrootcert", "sslcert", "sslkey", "sslcrl", "channel_binding", "gssencmode"),
    *("connect_timeout", "target_session_attrs"),
}
_MEANT_FOR_A_SERVER = re.compile(r"password\s*=|:.*@", re.IGNORECASE)
_AT_IN_A_PASSWORD = re.compile(r"://[^:/]*:[^@]*@(?:[^?]*|[^?]*\?[^=]*)@")


def url_of(address: str) -> URL:
    """A path stands for an SQLite file. An address that is refused is not repeated, since it may hold a password."""
    url = _parsed(address)
    if url.get_backend_name() in ("postgresql", "postgres"):
        if _AT_IN_A_PASSWORD.search(address):
            raise BadInput("--archive: has an @ in its password or its name; write that one as %40")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite", database=str(Path(url.database or "").resolve()))
    raise not_an_address()


def not_an_address() -> BadInput:
    return BadInput("--archive: is not an archive's address; give a file, postgresql://USER:PASSWORD@HOST/NAME or none")


def shown(address: str) -> str:
    url = url_of(address)
    query = {name: value for name, value in url.query.items() if name in _OPEN_PARAMETERS}
    return str(URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database, query))


def without_secrets(text: str, url: URL) -> str:
    """For a driver's message, which may quote what it was given."""
    secrets = [url.password]
    for name, values in url.normalized_query.items():
        if name not in _OPEN_PARAMETERS:
            secrets += values
    for secret in filter(None, secrets):
        text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
    return text


def _parsed(address: str) -> URL:
    if "://" not in address:
        if _MEANT_FOR_A_SERVER.search(address):
            raise not_an_address()
        return URL.create("sqlite", database=address)
    try:
        return make_url(address)
    except (ArgumentError, ValueError):
        raise not_an_address() from None
