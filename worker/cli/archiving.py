"""An operator's commands for the archive: checking it, and erasing a leaver."""

import secrets
from contextlib import closing, nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from pydantic_core import to_json

from shared.errors import BadInput, Unavailable, quoted
from shared.fields import team_name
from worker.archive.chain import teams_in, verify
from worker.archive.database import Archive
from worker.cli.admin_support import server, show_rows, wait_for
from worker.cli.common_options import ARCHIVE_FILE, DEFAULT_DATA, ArchiveAddress, Data, Json, RedisUrl, Team, Yes
from worker.cli.terminal import printable, say
from worker.erasure import from_archive as in_the_archive
from worker.erasure import from_redis as in_redis
from worker.erasure.scrubbing import Scrubber
from worker.options import NO_ARCHIVE
from worker.store import inbox, teams
from worker.store.history import archive_progress
from worker.store.redis.commands import Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys

archive_app = typer.Typer(no_args_is_help=True, help="Check the archive.")


@archive_app.command("verify")
def verify_archive(
    team: Annotated[str | None, typer.Argument(help="By default, every team.")] = None,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
    as_json: Json = False,
) -> None:
    """Check that no row was changed, removed or added. Exits with 1 if any was."""
    address, witnessed = _as_redis_has_it(redis_url, data)
    with closing(Archive(archive or address or str(data / ARCHIVE_FILE))) as opened, opened.reading() as connection:
        known = sorted({*teams_in(connection), *witnessed})
        if team and team_name(team) not in known:
            raise BadInput(f"the archive has nothing of team {team}; check the name")
        verdicts = [verify(connection, name, witnessed.get(name)) for name in ([team] if team else known)]
    if as_json or not verdicts:
        show_rows(list(map(asdict, verdicts)), ("team", "rows", "chain", "erased", "fault"), as_json)
    for verdict in [] if as_json else verdicts:
        whole = (
            f"{verdict.rows:,} rows are whole, {verdict.erased:,} after an erasure. The chain ends in {verdict.chain}"
        )
        print(printable(f"{verdict.team}: {f'BROKEN: {verdict.fault}' if verdict.fault else whole}"))
    if any(verdict.fault for verdict in verdicts):
        raise typer.Exit(1)


def _as_redis_has_it(redis_url: str, data: Path) -> tuple[str | None, dict[str, archive_progress.Reached]]:
    """An auditor may have only a copy of the database."""
    with suppress(*() if redis_url else (BadInput, Unavailable)), server(None, redis_url, data) as redis:
        reached = {name: archive_progress.reached(redis, name) for name in teams.names(redis)}
        return archive_progress.address(redis), {name: each for name, each in reached.items() if each}
    say("Redis is not at hand, so compare the end of each chain with one that you noted before.")
    return None, {}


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
