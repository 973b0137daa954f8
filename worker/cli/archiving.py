"""An operator's commands for the archive."""

from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput, Unavailable
from shared.fields import team_name
from worker.archive.chain import teams_in, verify
from worker.archive.database import Archive
from worker.cli.admin_support import server, show_rows
from worker.cli.common_options import ARCHIVE_FILE, DEFAULT_DATA, ArchiveAddress, Data, Json, RedisUrl
from worker.cli.terminal import printable, say
from worker.store import teams
from worker.store.history import archive_progress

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
