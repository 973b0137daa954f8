"""Reading a team's revisions in order, and noticing when some are missing."""

from typing import NamedTuple

from pydantic_core import from_json

from shared.fields import moment
from shared.revision import Resync, ResyncNeeded
from worker.store.redis.commands import AsyncRedis, Entry
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys

_AT_ONCE = 100


class Message(NamedTuple):
    revision: int  # where the reader stands after it
    event: str
    is_resync: bool = False


async def messages_after(redis: AsyncRedis, team: str, revision: int, wait: float | None) -> list[Message]:
    stream = Keys(team).allocations
    reply = await redis.xread({stream: f"{revision}-0"}, count=_AT_ONCE, block=int(wait * 1000) if wait else None)
    if reply:
        return messages_in(team, reply[0][1], revision)
    # A reader can also be ahead, when the server has lost revisions that it had seen.
    newest = next(iter(await redis.xrevrange(stream, count=1)), None)
    latest = _number_of(newest) if newest else 0
    return [_resync(team, latest, revision, newest)] if latest < revision else []


def messages_in(team: str, entries: list[Entry], revision: int) -> list[Message]:
    """For a reader who has that revision."""
    messages = []
    for entry in entries:
        number = _number_of(entry)
        if number != revision + 1:  # trimmed, or skipped after a failover
            messages.append(_resync(team, number - 1, revision, entry))
        messages.append(Message(number, entry[1][b"event"].decode()))
        revision = number
    return messages


async def newest_revision(redis: AsyncRedis, team: str) -> int:
    newest = await redis.xrevrange(Keys(team).allocations, count=1)
    return _number_of(newest[0]) if newest else 0


def source_of(team: str) -> str:
    return f"/evenhand/teams/{team}"


def _number_of(entry: Entry) -> int:
    return position(entry[0])[0]


def _resync(team: str, continues_after: int, had: int, beside: Entry | None) -> Message:
    """It takes its time from a stored revision, so that it is the same each time it is delivered."""
    data = Resync(
        continues_after=continues_after,
        message=f"The revisions after {had} are not all kept. Fetch /v1/teams/{team}/plan and go on from its revision.",
    )
    time = from_json(beside[1][b"event"])["time"] if beside else moment(0)
    event = ResyncNeeded(id=f"resync-{had}-{continues_after}", source=source_of(team), time=time, data=data)
    return Message(continues_after, event.model_dump_json(), is_resync=True)
