"""The command that erases a leaver, and what it shows."""

import json
import shlex
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput, quoted
from shared.personal import Holds
from worker.archive.database import Archive
from worker.cli.admin_support import server, wait_for
from worker.cli.common_options import DEFAULT_DATA, ArchiveAddress, Data, Json, RedisUrl, Team, Yes
from worker.cli.terminal import printable, say
from worker.erasure.erasing import Erasure, Report
from worker.erasure.scrubbing import MOST_NOTED, Doubt
from worker.options import NO_ARCHIVE
from worker.store.history import archive_progress

_MOST_SHOWN = 50
_AROUND = 60  # characters on each side of a doubtful word

Names = Annotated[list[str] | None, typer.Option("--name", help="Another name that they went by, to look for.")]
Also = Annotated[
    list[str] | None,
    typer.Option(metavar="CODE|WORD", help="This is them too: a listed text, or a word wherever it stands."),
]


def erase(
    team: Team,
    analyst: Annotated[str, typer.Argument(help="Their id.")],
    yes: Yes = False,
    names: Names = None,
    also: Also = None,
    archive: ArchiveAddress = "",
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
    as_json: Json = False,
) -> None:
    """Remove a leaver's name and details for good, from Redis and the archive. Without --yes, show what would go."""
    _check_words("ANALYST", [analyst])
    with server(team, redis_url, data) as redis:
        in_use = archive_progress.address(redis)
        with _opened(archive or in_use or NO_ARCHIVE, may_upgrade=yes) as opened:
            erasure = Erasure(redis, opened, team, analyst, _check_words("--name", names), _check_words("--also", also))
            if yes:
                report = erasure.carry_out(wait_for)
                report.copies += _other_copies(in_use, opened, data)
            else:
                report = erasure.preview()
    if as_json:
        print(json.dumps(_as_document(report)))
    else:
        for line in _lines(report, erasure, is_done=yes):
            print(printable(line))
    if report.was_at_its_last_stage:
        say(f"Team {team} has nothing of {quoted(analyst)}. The erasure of {report.pseudonym} is now finished.")
    elif yes:
        rows = report.changed["archive"]
        records = report.changed.total() - rows
        say(f"They are now {report.pseudonym}, in {records:,} records in Redis and {rows:,} rows of the archive.")
    else:
        say("Nothing was changed. Add --yes to erase them, which cannot be undone.")


def _check_words(option: str, words: list[str] | None) -> list[str]:
    for word in words or ():
        if not word.strip() or not word.isprintable():
            raise BadInput(f"{option}: {quoted(word)} is empty or cannot be printed; give it as it is written")
    return [word.strip() for word in words or ()]


@contextmanager
def _opened(address: str, may_upgrade: bool) -> Iterator[Archive | None]:
    if address == NO_ARCHIVE:
        yield None
        return
    with closing(Archive(address)) as archive:
        with archive.reading():
            pass  # an upgrade would make an empty archive at a mistyped path, and the erasure would seem complete
        if may_upgrade:
            archive.upgrade()
        yield archive


def _other_copies(in_use: str | None, opened: Archive | None, data: Path) -> Iterator[str]:
    if in_use and opened is None:
        yield f"The archive at {in_use}, which was left out: erase again without --archive none."
    elif in_use and opened and opened.shown != in_use:
        yield f"The archive that the workers use, if {in_use} is not the one that you gave."
    for damaged in sorted(data.glob("*.damaged-*")):
        yield f"{damaged}, a copy of Redis's log: delete it."
    yield "Exports, backups, dumps, disk snapshots and logs from before now, and revisions that were delivered."


def _doubts(report: Report) -> list[Doubt]:
    """Users' own texts first."""
    order = {Holds.KEY: 1, Holds.MESSAGE: 2}
    return sorted(report.findings.doubts.values(), key=lambda doubt: (order.get(doubt.holds, 0), doubt.text))


def _as_document(report: Report) -> dict[str, object]:
    document = {name: value for name, value in vars(report).items() if name != "findings"}
    doubts = [
        {"code": doubt.code, "field": doubt.field, "text": doubt.text, "can_be_replaced": doubt.can_be_replaced}
        for doubt in _doubts(report)
    ]
    findings = report.findings
    return document | {"rewordings": findings.rewordings, "doubts": doubts, "is_cut_short": findings.is_cut_short}


def _lines(report: Report, erasure: Erasure, is_done: bool) -> Iterator[str]:
    if not is_done:
        yield from _preview(report)
    if report.renamed_tokens:
        yield f"These tokens lose their name, and go on working: {', '.join(report.renamed_tokens)}."
    doubts = _doubts(report)
    advice = "To replace one, add --also CODE; or --also WORD for a word wherever it stands"
    if is_done:
        words = [part for name in _words_to_look_for(report, erasure) for part in ("--name", name)]
        advice = f"To replace one: {shlex.join(['evenhand', 'erase', erasure.team, report.pseudonym, *words])}"
        advice += " --also CODE --yes"
    yield from _section(
        f"These may be them, and are left. {advice}",
        [f"{doubt.code}  {doubt.field}: {_excerpt(doubt)}" for doubt in doubts if doubt.can_be_replaced],
    )
    yield from _section(
        "These ids may name them. Other systems go by them, so they are never changed",
        [_excerpt(doubt) for doubt in doubts if not doubt.can_be_replaced],
    )
    if report.findings.is_cut_short:
        yield f"Only the first {MOST_NOTED:,} texts of each kind were noted."
    yield from _section(
        "Other teams have someone with this id, and may be copies. If it is them",
        [shlex.join(["evenhand", "erase", team, erasure.analyst]) for team in report.other_teams],
    )
    yield from _section(
        "These erasures were cut off, and Redis keeps the names until they are finished",
        [shlex.join(["evenhand", "erase", erasure.team, analyst, "--yes"]) for analyst in report.unfinished],
    )
    yield from _section("Copies may remain in", report.copies)


def _preview(report: Report) -> Iterator[str]:
    if report.names:
        yield f"Known as: {'; '.join(report.names)}."
    if report.is_on_the_team:
        yield "They would first be removed from the team, and their work handed on. That adds a few records to these."
    counts = ", ".join(f"{place.replace('_', ' ')} {count:,}" for place, count in report.changed.items())
    yield f"Records that would change: {counts or 'none'}."
    if report.revoked_tokens:
        yield f"Tokens that would be revoked: {', '.join(report.revoked_tokens)}."
    yield from _section(
        "Texts that would change", [f"{before}  ->  {after}" for before, after in report.findings.rewordings.items()]
    )


def _words_to_look_for(report: Report, erasure: Erasure) -> list[str]:
    """Nothing remembers them once the erasure is over."""
    return sorted({*report.names, erasure.analyst} - {report.pseudonym})


def _section(heading: str, lines: list[str]) -> Iterator[str]:
    if not lines:
        return
    yield f"{heading}:"
    yield from (f"  {line}" for line in lines[:_MOST_SHOWN])
    if len(lines) > _MOST_SHOWN:
        yield f"  and {len(lines) - _MOST_SHOWN:,} more, which --json gives"


def _excerpt(doubt: Doubt) -> str:
    at = doubt.text.find(doubt.word)
    start = max(at - _AROUND, 0)
    end = at + len(doubt.word) + _AROUND
    excerpt = doubt.text[start:end]
    if start:
        excerpt = "…" + excerpt
    if end < len(doubt.text):
        excerpt += "…"
    return excerpt
