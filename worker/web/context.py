"""What routes depend on."""

import asyncio
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Path, Request

from shared.fields import TEAM_PATTERN, team_name
from worker.archive.prompt_archive import PromptArchive
from worker.options import Options
from worker.store.redis.commands import AsyncRedis, Redis
from worker.store.redis.primary import Witnesses
from worker.web.auth.token_lookups import TokenLookups
from worker.web.live.journal_watch import JournalWatch
from worker.web.live.revision_feed import Feeds
from worker.web.process_pool import ProcessPool
from worker.web.team_reader import TeamReader

STREAM_ID = r"^[0-9]{1,18}-[0-9]{1,18}$"


@dataclass
class Context:
    redis: Redis
    streaming_redis: AsyncRedis
    witnesses: Witnesses
    reader: TeamReader
    on_loopback: bool
    options: Options
    archive: PromptArchive | None
    report_turns: asyncio.Semaphore
    feeds: Feeds
    changes: JournalWatch
    pool: ProcessPool
    lookups: TokenLookups
    trips: asyncio.Semaphore  # to Redis, so that a crowd of callers does not open a connection each


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


async def _team(team: Annotated[str, Path(json_schema_extra={"pattern": f"^{TEAM_PATTERN}$"})]) -> str:
    return team_name(team)


Service = Annotated[Context, Depends(_context)]
TeamName = Annotated[str, Depends(_team)]
