"""Reading a team's revisions in order, and noticing when some are no longer kept."""

from datetime import UTC, datetime
from typing import NamedTuple

from shared.revision import Resync, ResyncNeeded
from worker.store.client import AsyncRedis
from worker.store.connection import position
from worker.store.keys import Keys


class Message(NamedTuple):
    revision: int  # where the reader stands after it
    event: str
    is_resync: bool = False


async def messages_after(redis: AsyncRedis, team: str, revision: int, wait: float) -> list[Message]:
    stream = Keys(team).allocations
    reply = await redis.xread({stream: f"{revision}-0"}, count=100, block=int(wait * 1000))
    messages = [Message(position(id_)[0], entry[b"event"].decode()) for _, entries in reply for id_, entry in entries]
    if messages:
        first = messages[0].revision
        return messages if first == revision + 1 else [_resync(team, first - 1, revision), *messages]
    # A reader can also be ahead, when a failover lost revisions that it had seen.
    newest = await redis.xrevrange(stream, count=1)
    latest = position(newest[0][0])[0] if newest else 0
    return [_resync(team, latest, revision)] if latest < revision else []


def source_of(team: str) -> str:
    return f"/evenhand/teams/{team}"


def _resync(team: str, continues_after: int, had: int) -> Message:
    data = Resync(
        continues_after=continues_after,
        message=f"The revisions after {had} are not all kept. Fetch /v1/teams/{team}/plan and fold from its revision.",
    )
    event = ResyncNeeded(
        id=f"resync-{had}-{continues_after}", source=source_of(team), time=datetime.now(UTC), data=data
    )
    return Message(continues_after, event.model_dump_json(), is_resync=True)
