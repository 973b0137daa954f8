"""Telling a request that is waiting what became of its events."""

import re
import secrets
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from scheduler.team.fold import EventResult
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.codec import decode, encode
from scheduler.team.state.team import Team
from shared.outcomes import EventOutcome
from worker.store.redis.commands import AsyncRedis, Pipeline
from worker.store.redis.keys import Keys

_KEPT_SECONDS = 60
_REQUEST = re.compile(rb"[0-9a-f]{32}")


@dataclass
class Reply:
    """From one step. A request that spans two batches gets two."""

    revision: int
    held_back_for: int | None  # the search whose result the changes will be published with
    outcomes: list[EventOutcome] = field(default_factory=list)
    released: list[EventOutcome] = field(default_factory=list)


def new_request() -> str:
    return secrets.token_hex(16)


def request_in(entry: dict[bytes, bytes]) -> str | None:
    """It becomes part of a key, and anyone who can add to the stream can write it."""
    request = entry.get(b"reply")
    return request.decode() if request and _REQUEST.fullmatch(request) else None


def send(pipe: Pipeline, keys: Keys, team: Team, results: Sequence[EventResult]) -> None:
    searches = SearchRequests(team)
    held_back_for = searches.request.number if searches.request and searches.is_holding_back else None
    replies: defaultdict[str, Reply] = defaultdict(lambda: Reply(team.revision, held_back_for))
    analysts: dict[
        str, str | None
    ] = {}  # who made each request. An event's result comes before those that it released.
    for result in results:
        if not (result.reply and result.event):
            continue
        event = result.event
        told = EventOutcome(source=event.source, id=event.id, outcome=result.outcome.name, reason=result.outcome.reason)
        if event.owner and result.outcome.reason_for_an_analyst:
            told.reason = result.outcome.reason_for_an_analyst
        if not result.had_waited:
            analysts[result.reply] = event.owner
            replies[result.reply].outcomes.append(told)
        elif event.owner == analysts.get(result.reply):
            replies[result.reply].released.append(told)
    for request, reply in replies.items():
        pipe.rpush(keys.reply(request), encode(Reply, reply))
        pipe.expire(keys.reply(request), _KEPT_SECONDS)


async def receive(redis: AsyncRedis, team: str, request: str, seconds: float) -> Reply | None:
    popped = await redis.blpop([Keys(team).reply(request)], seconds)
    reply: Reply | None = decode(Reply, popped[1]) if popped else None
    return reply
