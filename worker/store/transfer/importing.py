"""Loading an exported team. It is checked whole, gathered under other names, and then put in place at once."""

import secrets
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from redis import RedisError, exceptions

from scheduler.team.state.codec import decode
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.errors import BadInput, Unavailable
from shared.units import DAY
from worker.store import teams, tokens, webhooks
from worker.store.formats.upgrading import upgraded_state, upgraded_task
from worker.store.redis import keys
from worker.store.redis.commands import Fields, Pipeline, Redis
from worker.store.redis.connection import position
from worker.store.redis.keys import LASTING, Keys
from worker.store.redis.signals import signal_wanted
from worker.store.redis.transactions import unless_overtaken
from worker.store.step.head import RESTORED, Head
from worker.store.step.replica import restore_records
from worker.store.tokens import Token
from worker.store.transfer.export_format import TOKENS, Item, damaged, items_in, team_in
from worker.store.webhooks import Endpoint

_AT_ONCE = 500
_STAGED_SECONDS = int(DAY)  # so that an import which is killed leaves nothing for long


@dataclass
class _Contents:
    """What the first reading found."""

    parts: set[str] = field(default_factory=set)
    head: Fields = field(default_factory=dict)
    state: dict[str, bytes] = field(default_factory=dict)
    tokens: dict[bytes, Token] = field(default_factory=dict)
    endpoints: list[Endpoint] = field(default_factory=list)
    last_ids: dict[str, tuple[int, int]] = field(default_factory=dict)  # by stream
    consumed: int = 0
    origin: str = ""

    def take(self, part: str, item: Any) -> None:
        if part == TOKENS:
            self.tokens[item[0]] = decode(Token, item[1])
        elif part == "webhooks":
            self.endpoints.append(decode(Endpoint, item[1]))
        else:
            self.parts.add(part)
            self._check(part, item)

    def _check(self, part: str, item: Any) -> None:
        if part == "head":
            self.head[item[0]] = item[1]
        elif part == "state":
            self.state[item[0].decode()] = item[1]
        elif part == "finished":
            decode(TaskState, upgraded_task(item[1], lambda id_: None))
        elif LASTING[part] == "stream":
            entry_id = position(item[0])
            if entry_id <= self.last_ids.get(part, (0, 0)):
                raise ValueError("entries are out of order")
            self.last_ids[part] = entry_id
            if part == "events" and entry_id <= position(self.head.get(b"cursor", "0-0")):
                self.consumed += 1


def import_team(redis: Redis, team: str, read_lines: Callable[[], Iterable[str]], restored: bool) -> list[Endpoint]:
    """Only where the team does not exist. Returns its webhooks, which are paused.

    `restored` says that readers may have seen revisions newer than the export's.
    """
    _check_absent(redis, team)
    contents = _examine(team, items_in(read_lines()))
    contents.origin = contents.head.get(b"origin", b"").decode() or team_in(read_lines())
    last_revision, _ = contents.last_ids.get("allocations", (0, 0))
    restored |= int(redis.hget(keys.DELETED, team) or 0) > last_revision
    import_id = secrets.token_hex(8)
    staged = {part: keys.staging(import_id, part) for part in contents.parts}
    try:
        _stage(redis, staged, items_in(read_lines()))
        _put_in_place(redis, team, staged, contents, restored)
    finally:
        if staged:
            with suppress(RedisError):
                redis.delete(*staged.values())
    return contents.endpoints


def _check_absent(redis: Redis, team: str) -> None:
    if teams.exists(redis, team):
        raise BadInput(
            f"team {team} exists on this server already; import under another name, or use `evenhand team delete`"
        )


def _examine(team: str, items: Iterable[Item]) -> _Contents:
    contents = _Contents()
    try:
        for part, item in items:
            contents.take(part, item)
        head = Head.parse(team, contents.head)
        restore_records(Team(), upgraded_state(contents.state, head.format).items())
    except (BadInput, Unavailable):
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise damaged("one of its records cannot be read") from None
    return contents


def _stage(redis: Redis, staged: dict[str, str], items: Iterable[Item]) -> None:
    begun = set()
    with redis.pipeline(transaction=False) as pipe:
        for count, (part, item) in enumerate(items, start=1):
            if part in staged:
                _write(pipe, part, staged[part], item)
                if part not in begun:
                    begun.add(part)
                    pipe.expire(staged[part], _STAGED_SECONDS)
            if count % _AT_ONCE == 0:
                pipe.execute()
        pipe.execute()


def _write(pipe: Pipeline, part: str, key: str, item: Any) -> None:
    match LASTING[part]:
        case "string":
            pipe.set(key, item)
        case "hash":
            pipe.hset(key, item[0], item[1])
        case "zset":
            pipe.zadd(key, {item[0]: item[1]})
        case "list":
            pipe.rpush(key, item)
        case "stream":
            pipe.xadd(key, item[1], id=item[0].decode())


def _put_in_place(redis: Redis, team: str, staged: dict[str, str], contents: _Contents, restored: bool) -> None:
    own = Keys(team)
    with redis.pipeline() as pipe:
        pipe.watch(own.head, own.events, *staged.values())
        _check_absent(redis, team)
        if any(redis.ttl(key) < 0 for key in staged.values()):  # evicted, and perhaps begun again by a later write
            raise Unavailable("Redis lost part of the import as it was being written; import it again")
        known_tokens = set(redis.hkeys(keys.TOKENS))
        pipe.multi()
        for part, key in staged.items():
            pipe.persist(key)
            pipe.rename(key, own.lasting()[part])
        if contents.head:
            # A new version, so that no process takes its copy of a team of this name for this one.
            fresh = {"version": secrets.token_hex(8), "server": RESTORED if restored else ""}
            pipe.hset(own.head, mapping={**fresh, "consumed": contents.consumed, "origin": contents.origin})
        for endpoint in contents.endpoints:
            webhooks.store(pipe, team, replace(endpoint, paused=True))
        for digest, token in contents.tokens.items():
            # A copy on the same server must not take the original's tokens.
            if token.email or digest not in known_tokens:
                tokens.store(pipe, digest.decode(), replace(token, team=team))
        signal_wanted(pipe, team)
        try:
            with unless_overtaken():
                pipe.execute()
                return
        except exceptions.ConnectionError:
            _check_that_it_ran(redis, team, staged)
            return
    raise BadInput(f"team {team} got an event during the import; stop its producers first")


def _check_that_it_ran(redis: Redis, team: str, staged: dict[str, str]) -> None:
    """The transaction renames what was staged. It watches that too, so once that is deleted it cannot run late."""
    was_left = bool(staged) and redis.delete(*staged.values())
    if was_left or not teams.exists(redis, team):
        raise Unavailable("the connection to Redis was lost, and nothing was written; import it again")
