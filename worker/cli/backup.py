"""Backing up every team and the archive, while the service runs."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput
from worker.archive.breaks import Witnessed, check_records
from worker.archive.chain import Verdict
from worker.archive.database import Archive
from worker.archive.duplicating import duplicate
from worker.cli.admin_support import server
from worker.cli.archive_commands import show_verdict
from worker.cli.common_options import ARCHIVE_FILE, DEFAULT_DATA, ArchiveAddress, Data, RedisUrl
from worker.cli.terminal import say
from worker.files.output.atomic_write import replace_private_file, sync_folder
from worker.options import NO_ARCHIVE
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.redis.commands import Redis
from worker.store.transfer.exporting import export_team


def backup(
    folder: Annotated[Path, typer.Argument(help="A new folder.")],
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Write out the archive and every team, while the service runs. Keep the folder secret."""
    verdicts = []
    with server(None, redis_url, data) as redis, _drafted(folder) as draft:
        address = archive or archive_progress.address(redis) or NO_ARCHIVE
        # The archive goes first, so that the teams' audit trails have all that it lacks.
        if address != NO_ARCHIVE:
            verdicts = _copy_the_archive(redis, address, draft / ARCHIVE_FILE)
        for team in teams.names(redis):
            if teams.exists(redis, team):  # it may have been deleted since
                replace_private_file(draft / f"{team}.jsonl", export_team(redis, team))
    for verdict in verdicts:
        show_verdict(verdict)
    of_the_archive = "There is no archive." if address == NO_ARCHIVE else f"So is the archive, in {ARCHIVE_FILE}."
    say(f"Every team is in {folder}. {of_the_archive}")
    if any(verdict.fault for verdict in verdicts):
        raise typer.Exit(1)


def _copy_the_archive(redis: Redis, address: str, file: Path) -> list[Verdict]:
    """And check the copy."""
    witnessed = Witnessed.by(redis)
    with closing(Archive(address)) as source, closing(Archive(str(file), is_shared=False)) as copy:
        duplicate(source, copy)
        with copy.reading() as connection:
            return [each.verdict for each in check_records(connection, witnessed)]


@contextmanager
def _drafted(folder: Path) -> Iterator[Path]:
    """A private folder that takes the name only once it is whole."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise BadInput(f"{folder}: exists already, and a backup replaces nothing; name a new folder")
        folder = folder.resolve()
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=f".{folder.name}.", dir=folder.parent))
        try:
            yield draft
            sync_folder(draft)
            draft.replace(folder)
            sync_folder(folder.parent)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be written ({error.strerror}); make room, or choose another place") from None
