"""An operator's commands for the archive."""

import getpass
import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput, Unavailable, quoted, some_of
from shared.fields import moment, team_name
from worker.archive.breaks import Witnessed, accept, check_records
from worker.archive.chain import Verdict, storable, stored_rows, teams_in
from worker.archive.database import Archive
from worker.archive.duplicating import duplicate
from worker.archive.records import records_of, team_of
from worker.archive.schema import ROWS
from worker.cli.admin_support import server, show_rows
from worker.cli.common_options import ARCHIVE_FILE, DEFAULT_DATA, ArchiveAddress, Data, Json, RedisUrl, Team, Yes
from worker.cli.terminal import printable, say
from worker.store.history import archive_progress

archive_app = typer.Typer(no_args_is_help=True, help="Check, read and restore the archive.")
_VERDICT_COLUMNS = ("team", "rows", "chain", "erased", "fault", "gaps", "accepted")
_ROW_COLUMNS = ("number", "kind", "task", "type", "sender", "outcome", "reason", "body")


@archive_app.command("verify")
def verify_archive(
    team: Annotated[str | None, typer.Argument(help="By default, every team.")] = None,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
    as_json: Json = False,
) -> None:
    """Check that no row was changed, removed or added. Exits with 1 if any was, until that is accepted."""
    if team:
        team = team_name(team_of(team))
    address, witnessed = _as_redis_has_it(archive, redis_url, data)
    if witnessed is None:
        say("Redis is not at hand, so compare the end of each chain with one that you noted before.")
    with closing(Archive(address)) as opened, opened.reading() as connection:
        verdicts = [each.verdict for each in check_records(connection, witnessed or Witnessed(), team)]
    if team and not verdicts:
        raise BadInput(f"the archive has nothing of team {team}; check the name")
    if as_json or not verdicts:
        show_rows([vars(verdict) | {"fault": verdict.fault} for verdict in verdicts], _VERDICT_COLUMNS, as_json)
    else:
        for verdict in verdicts:
            show_verdict(verdict)
    if any(verdict.fault for verdict in verdicts):
        say("Once you know the cause, `evenhand archive accept` records that.")
        raise typer.Exit(1)


def show_verdict(verdict: Verdict) -> None:
    if verdict.faults:
        print(printable(f"{verdict.team}: BROKEN: {some_of(list(verdict.faults.values()))}"))
    else:
        whole = "are whole but for what was accepted" if verdict.accepted else "are whole"
        erased = f"{verdict.erased:,} after an erasure"
        print(printable(f"{verdict.team}: {verdict.rows:,} rows {whole}, {erased}. The chain ends in {verdict.chain}"))
    if verdict.gaps:
        print(f"  Gaps, where events may be missing or repeated: {verdict.gaps:,}")
    for acceptance in verdict.accepted:
        print(printable(f"  A break was accepted by {acceptance}"))


@archive_app.command("accept")
def accept_breaks(
    team: Team,
    reason: Annotated[str, typer.Option(help="What happened. It is kept for good.")],
    by: Annotated[str | None, typer.Option(help="Who accepts it. By default, your user name.")] = None,
    yes: Yes = False,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Record that you accept the breaks that `verify` finds now. Without --yes, only show them."""
    by = by or _user_name()
    for option, text in (("--reason", reason), ("--by", by)):
        if not text.strip() or not text.isprintable():
            raise BadInput(f"{option}: {quoted(text)} would tell an auditor nothing; give a line of plain words")
    with server(team, redis_url, data) as redis:
        address = archive or archive_progress.address(redis) or str(data / ARCHIVE_FILE)
        with closing(Archive(address)) as opened:
            witnessed = Witnessed.by(redis)
            with opened.reading() as connection:
                broken = [each.verdict for each in check_records(connection, witnessed, team) if each.verdict.faults]
            if not broken:
                raise BadInput(f"the archive has no break of team {team} to accept; check the name")
            if not yes:
                for verdict in broken:
                    show_verdict(verdict)
                raise BadInput("--yes: is needed, since accepting these cannot be undone")
            opened.upgrade()
            accepted = accept(redis, opened, team, by, reason)
    say(f"Accepted: {some_of(accepted)}")


@archive_app.command("rows")
def show_archived_rows(
    record: Annotated[str, typer.Argument(help="As `verify` names it, such as nav or nav~2.")],
    task: Annotated[str | None, typer.Option(help="Only those of this task.")] = None,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Print a record as JSON Lines. Its team may have been deleted."""
    team = team_name(team_of(record))
    address, _ = _as_redis_has_it(archive, redis_url, data)
    conditions = [ROWS.c.task == storable(task)] if task else []
    with closing(Archive(address)) as opened, opened.reading() as connection:
        if record not in teams_in(connection):
            raise BadInput(f"the archive has no record {quoted(record)}; `evenhand archive verify` gives the names")
        if others := [name for name in records_of(connection, team) if name != record]:
            say(f"Other teams of this name have the records {some_of(others)}.")
        for row in stored_rows(connection, record, *conditions):
            times = {name: moment(getattr(row, name) / 1000).isoformat() for name in ("time", "recorded")}
            print(json.dumps({name: getattr(row, name) for name in _ROW_COLUMNS} | times | {"chain": row.chain.hex()}))


@archive_app.command("restore")
def restore_archive(
    file: Annotated[Path, typer.Argument(help="A backup's archive.sqlite.")],
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Load a backup's archive into an empty one, in SQLite or PostgreSQL."""
    if not file.is_file():
        raise BadInput(f"{file}: is not a file; give the {ARCHIVE_FILE} in a backup's folder")
    address = archive or _as_redis_has_it(archive, redis_url, data)[0]
    with closing(Archive(str(file))) as source, closing(Archive(address)) as target:
        rows = duplicate(source, target)
    say(f"{target.shown} now has its {rows:,} rows. Check them with `evenhand archive verify`.")


def _as_redis_has_it(archive: str, redis_url: str, data: Path) -> tuple[str, Witnessed | None]:
    """With the archive's address. An auditor may have only a copy of the database."""
    usual = str(data / ARCHIVE_FILE)
    with suppress(*() if redis_url else (BadInput, Unavailable)), server(None, redis_url, data) as redis:
        return archive or archive_progress.address(redis) or usual, Witnessed.by(redis)
    return archive or usual, None


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise BadInput("--by: is needed, since this user has no name; say who you are") from None
