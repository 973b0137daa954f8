"""An operator's command for erasing a leaver."""

import secrets
from contextlib import closing, nullcontext
from typing import Annotated

import typer
from pydantic_core import to_json

from shared.errors import BadInput, quoted
from worker.archive.database import Archive
from worker.cli.admin_support import server, wait_for
from worker.cli.common_options import DEFAULT_DATA, ArchiveAddress, Data, RedisUrl, Team, Yes
from worker.cli.terminal import say
from worker.erasure import from_archive as in_the_archive
from worker.erasure import from_redis as in_redis
from worker.erasure.scrubbing import Scrubber
from worker.options import NO_ARCHIVE
from worker.store import inbox, teams
from worker.store.history import archive_progress
from worker.store.redis.commands import Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys


def erase(
    team: Team,
    analyst: Annotated[str, typer.Argument(help="Their id.")],
    yes: Yes = False,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Remove a leaver's name and details for good, from Redis and the archive."""
    if not yes:
        raise BadInput(f"--yes: is needed, since erasing {quoted(analyst)} cannot be undone")
    with server(team, redis_url, data) as redis:
        address = archive or archive_progress.address(redis) or NO_ARCHIVE
        with nullcontext() if address == NO_ARCHIVE else closing(Archive(address)) as opened:
            _erase(redis, opened, team, analyst)
        if not in_redis.rewrite_log(redis):
            say("Redis would not write its files afresh. Until it does, they hold what was erased: run BGREWRITEAOF.")
    say("Exports and backups that were made before now still have them.")


def _erase(redis: Redis, archive: Archive | None, team: str, analyst: str) -> None:
    """Redis goes first, or the archive could take them from there again."""
    names = in_redis.names_of(redis, team, analyst)
    if archive:
        archive.upgrade()
        names |= in_the_archive.names_of(archive, team, analyst)
    scrubber = Scrubber(analyst, names)
    records = 0
    if teams.exists(redis, team):
        _see_off(redis, team, analyst)
        records = in_redis.erase(redis, team, scrubber)
    rows = in_the_archive.erase(archive, team, scrubber, seconds(redis.time())) if archive else 0
    if not records + rows:
        raise BadInput(f"team {team} has nothing of {quoted(analyst)}; give their id, not their name")
    say(f"They are now {scrubber.pseudonym}, in {records:,} records in Redis and {rows:,} rows of the archive.")


def _see_off(redis: Redis, team: str, analyst: str) -> None:
    """An event that is applied after it was scrubbed would bring in someone of the pseudonym's name."""

    def is_on_the_team() -> bool:
        return redis.hget(Keys(team).state, f"analyst:{analyst}") is not None

    def wait_for_events() -> None:
        last = redis.xrevrange(Keys(team).events, count=1)
        wait_for(
            lambda: not last or inbox.has_applied(redis, team, last[0][0]), "no worker is applying events; start one"
        )

    wait_for_events()
    if is_on_the_team():
        envelope = {"specversion": "1.0", "id": secrets.token_hex(16), "source": "evenhand-erase"}
        inbox.append(redis, team, [to_json(envelope | {"type": "evenhand.analyst.removed", "data": {"id": analyst}})])
        wait_for_events()
        wait_for(
            lambda: redis.hget(Keys(team).state, f"queue:{analyst}") is None,
            "their work is not handed on yet; try again",
        )
