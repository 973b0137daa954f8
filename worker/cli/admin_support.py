"""What an operator's commands share. They go straight to Redis and the archive, and need no token."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from redis import RedisError, exceptions

from shared.errors import BadInput, Unavailable
from shared.fields import team_name
from worker.cli.terminal import printable, say
from worker.store.redis.commands import Redis
from worker.store.redis.connection import checked

_PATIENCE = 15.0


@contextmanager
def server(team: str | None, redis_url: str, data: Path) -> Iterator[Redis]:
    if team is not None:
        team_name(team)
    if not redis_url and not (data / "redis.url").is_file():
        raise BadInput(f"there is no {data / 'redis.url'}; give --redis-url, or the --data of `evenhand up`")
    try:
        with checked(redis_url or (data / "redis.url").read_text().strip(), warn=False) as redis:
            yield redis
    except (exceptions.ConnectionError, exceptions.TimeoutError):
        raise Unavailable(
            "the connection to Redis was lost, so this may or may not have taken effect; check, or run it again"
        ) from None
    except RedisError as error:
        raise Unavailable(f"Redis refused ({type(error).__name__}); check that it is up and has room") from None


def wait_for(condition: Callable[[], object], or_else: str) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise Unavailable(or_else)
        time.sleep(0.05)


def show_rows(rows: list[dict[str, Any]], columns: Sequence[str], as_json: bool) -> None:
    if as_json:
        print(json.dumps([{column: row[column] for column in columns} for row in rows]))
        return
    if not rows:
        say("There are none.")
    for row in rows:
        print("  ".join(printable(str(row[column])) for column in columns if row[column] is not None))
