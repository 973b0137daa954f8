"""Redis addresses: redis://, rediss://, unix:// and sentinel://HOST:PORT,HOST:PORT/MASTER/DB."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from redis.connection import parse_url

from shared.errors import BadInput, quoted

_SENTINEL_PORT = 26379
TIME_LIMITS = {"socket_timeout": 5, "socket_connect_timeout": 2}  # seconds. A read may block for two.
_LONGEST_LIMIT = 3600
# An address is often shared with other programs. These would change how replies are read, or send a write twice.
_OUR_CHOICES = (
    *("protocol", "legacy_responses", "decode_responses", "encoding", "encoding_errors", "socket_read_size"),
    *("retry_on_timeout", "retry_on_error", "max_connections", "timeout", "lib_name", "lib_version"),
)
_OF_A_SERVER = ("db", "username", "password", "client_name", "socket_keepalive", "health_check_interval", *TIME_LIMITS)
_OF_TLS = (
    *("ssl_ca_certs", "ssl_ca_path", "ssl_ca_data", "ssl_cert_reqs", "ssl_check_hostname", "ssl_certfile"),
    *("ssl_keyfile", "ssl_password", "ssl_min_version", "ssl_ciphers"),
    *("ssl_include_verify_flags", "ssl_exclude_verify_flags"),
)
_OPTIONS_BY_SCHEME = {
    "redis": _OF_A_SERVER,
    "rediss": _OF_A_SERVER + _OF_TLS,
    "unix": tuple(name for name in _OF_A_SERVER if name != "socket_keepalive"),
    "sentinel": ("sentinel_password",),
}
_TUNING = ("client_name", "socket_keepalive", "health_check_interval", *TIME_LIMITS)  # harmless where it has no effect


@dataclass(frozen=True)
class Sentinels:
    nodes: list[tuple[str, int]]
    master: str
    own: dict[str, Any]  # how to sign in to the sentinels
    server: dict[str, Any]  # and to the master


def _options_in(url: str) -> dict[str, str]:
    """Those that take effect. One that is neither known nor harmless is refused."""
    scheme = url.partition("://")[0].lower()
    if scheme not in _OPTIONS_BY_SCHEME:
        raise ValueError(scheme)
    query = url.partition("?")[2]
    taken = _OPTIONS_BY_SCHEME[scheme]
    options: dict[str, str] = {}
    for name, value in parse_qsl(query):
        if name in taken:
            options.setdefault(name, value)
        elif name in _OUR_CHOICES or name in _TUNING:
            continue
        elif "@" in query:  # the name may be part of a password
            raise BadInput("--redis-url: has an unknown option; if the ? is in the password, write it as %3F")
        else:
            raise BadInput(
                f"--redis-url: {scheme}:// has no option {quoted(name)}; take it out, or use one of {', '.join(taken)}"
            )
    return options


def server_address(url: str) -> str:
    """With only the options that take effect. A time limit may be made longer than ours, but not shorter."""
    options = _options_in(url)
    for name in options.keys() & TIME_LIMITS.keys():
        options[name] = str(max(_seconds(name, options[name]), TIME_LIMITS[name]))
    address = url.partition("?")[0]
    if not options:
        return address
    return f"{address}?{urlencode(options)}"


def _seconds(name: str, value: str) -> float:
    with suppress(ValueError):
        if 0 <= float(value) <= _LONGEST_LIMIT:
            return float(value)
    raise BadInput(f"--redis-url: {name} is {quoted(value)}; give up to {_LONGEST_LIMIT} seconds, or take it out")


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
        own={"password": _options_in(url).get("sentinel_password")},
        server={"username": username or None, "password": password or None, "db": int(db or 0)},
    )


def broker_settings(url: str) -> tuple[str, dict[str, Any], dict[str, Any] | None]:
    """The same server as Celery wants it: a URL, transport options and TLS options."""
    if sentinels := sentinels_in(url):
        login = _login(sentinels.server)
        nodes = (f"sentinel://{login}{_host(host)}:{port}/{sentinels.server['db']}" for host, port in sentinels.nodes)
        own = sentinels.own | {"socket_timeout": 1}
        return ";".join(nodes), {"master_name": sentinels.master, "sentinel_kwargs": own}, None
    parsed: dict[str, Any] = parse_url(server_address(url))  # type: ignore[no-untyped-call]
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
