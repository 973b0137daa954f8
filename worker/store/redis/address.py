"""Redis addresses: redis://, rediss://, unix:// and sentinel://HOST:PORT,HOST:PORT/MASTER/DB."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from redis.connection import parse_url

from shared.errors import BadInput

_SENTINEL_PORT = 26379


@dataclass(frozen=True)
class Sentinels:
    nodes: list[tuple[str, int]]
    master: str
    own: dict[str, Any]  # how to sign in to the sentinels
    server: dict[str, Any]  # and to the master


def sentinels_in(url: str) -> Sentinels | None:
    if not url.startswith("sentinel://"):
        return None
    parts = urlsplit(url.replace(";", ","))
    credentials, _, hosts = parts.netloc.rpartition("@")
    username, _, password = map(unquote, credentials.partition(":"))
    master, _, db = parts.path.strip("/").partition("/")
    nodes = [urlsplit(f"//{host}") for host in hosts.split(",")]
    if not master or master.isdigit() or not all(node.hostname for node in nodes):
        raise BadInput("--redis-url: write a Sentinel address as sentinel://:PASSWORD@HOST:26379,HOST:26379/MASTER")
    return Sentinels(
        nodes=[(str(node.hostname), node.port or _SENTINEL_PORT) for node in nodes],
        master=master,
        own={"password": dict(parse_qsl(parts.query)).get("sentinel_password")},
        server={"username": username or None, "password": password or None, "db": int(db or 0)},
    )


def broker_settings(url: str) -> tuple[str, dict[str, Any], dict[str, Any] | None]:
    """The same server as Celery wants it: a URL, transport options and TLS options."""
    if sentinels := sentinels_in(url):
        login = _login(sentinels.server)
        nodes = (f"sentinel://{login}{_host(host)}:{port}/{sentinels.server['db']}" for host, port in sentinels.nodes)
        own = sentinels.own | {"socket_timeout": 1}
        return ";".join(nodes), {"master_name": sentinels.master, "sentinel_kwargs": own}, None
    parsed: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    if url.startswith("unix:"):
        return f"redis+socket://{_login(parsed)}{parsed['path']}?virtual_host={parsed.get('db', 0)}", {}, None
    tls = {"ssl_cert_reqs": "required"} | {name: value for name, value in parsed.items() if name.startswith("ssl_")}
    place = f"{_host(parsed.get('host', 'localhost'))}:{parsed.get('port', 6379)}/{parsed.get('db', 0)}"
    return f"redis://{_login(parsed)}{place}", {}, tls if url.startswith("rediss:") else None


def shown(url: str) -> str:
    """The address without its password."""
    scheme, _, rest = url.partition("://")
    return f"{scheme}://{rest.rpartition('@')[2].partition('?')[0]}"


def _login(options: dict[str, Any]) -> str:
    username, password = (quote(options.get(name) or "", safe="") for name in ("username", "password"))
    return f"{username}:{password}@" if username or password else ""


def _host(host: str) -> str:
    return f"[{host}]" if ":" in host else host
