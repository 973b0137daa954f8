"""Breaks: where a record is not what Evenhand wrote. Each is a failure until a person accepts it."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import structlog
from pydantic_core import to_json
from sqlalchemy import Connection

from worker.archive.chain import Chain, Verdict, teams_in, verify
from worker.archive.database import Archive
from worker.archive.gaps import add_gap
from worker.archive.records import ends_in, open_record, team_of
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.history.archive_progress import Reached
from worker.store.history.rows import TrailRow
from worker.store.history.trail import START, entries_after, may_be_trimmed_past
from worker.store.redis.commands import Redis
from worker.store.redis.connection import position, seconds

log = structlog.get_logger()


@dataclass
class Witnessed:
    """What Redis knows, by each team's name and origin. Read it before the archive, which may only have grown since."""

    ends: dict[tuple[str, str], Reached] = field(default_factory=dict)
    breaks: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def by(cls, redis: Redis) -> Self:
        return cls(archive_progress.chain_ends(redis, teams.names(redis)), archive_progress.breaks(redis))


class Checked(NamedTuple):
    origin: str  # empty if the record has lost its end
    verdict: Verdict


def check_records(connection: Connection, witnessed: Witnessed, team: str | None = None) -> list[Checked]:
    """Those of that name or of all, with any that Redis knows of and the archive lacks."""
    origins = {end.record: end.origin for end in ends_in(connection)}
    absent = dict(witnessed.ends)
    checked = []
    for record in teams_in(connection):
        identity = team_of(record), origins.get(record, "")
        end = absent.pop(identity, None)
        if team not in (None, team_of(record)):
            continue
        verdict = verify(connection, record, end)
        # Whoever can write to the database could add a row that accepts it.
        if not verdict.faults and identity in witnessed.breaks:
            verdict.add_fault(witnessed.breaks[identity], "in Redis")
        checked.append(Checked(identity[1], verdict))
    for (name, origin), end in absent.items():
        if end.rows and team in (None, name):
            verdict = Verdict(name)
            verdict.add_fault(f"a record of {end.rows:,} rows is missing", "absent")
            checked.append(Checked(origin, verdict))
    return checked


def record_any_break(redis: Redis, archive: Archive, team: str, chain: Chain) -> None:
    """Before rows are added, since their end then takes the place of the one in Redis that would show it."""
    witnessed = archive_progress.chain_end(redis, team, chain.origin)
    fault = chain.find_break(witnessed)
    if not fault:
        return
    is_known = (team, chain.origin) in archive_progress.breaks(redis)
    if is_known and witnessed and witnessed.archive != archive.shown:
        return  # workers that were given different archives would each find one at every turn
    now = seconds(redis.time())
    archive_progress.note_break(redis, team, chain.origin, fault)
    log.error("the archive's chain is broken; see `evenhand archive verify`", team=team, fault=fault)
    expected = {"rows": witnessed.rows, "chain": witnessed.chain} if witnessed else {}
    chain.add([TrailRow("break", now, None, to_json(expected), reason=fault)], now)
    place = chain.position or START
    if not witnessed or position(witnessed.position or START) <= position(place):
        return
    if teams.head_of(redis, team).origin != chain.origin:
        add_gap(chain, None, now)
    elif may_be_trimmed_past(redis, team, place):
        add_gap(chain, next((entry for entry in entries_after(redis, team, place) if entry.cursors), None), now)


def accept(redis: Redis, archive: Archive, team: str, by: str, reason: str) -> list[str]:
    """Every fault that the name's records have now, and none that comes later. Returns them."""
    witnessed = Witnessed.by(redis)
    with archive.reading() as connection:
        broken = [each for each in check_records(connection, witnessed, team) if each.verdict.faults]
    accepted = []
    for origin, verdict in broken:
        # A fault at the end looks different once a row follows it, so that row goes in first.
        record = _add(redis, archive, verdict.team, origin, [])
        with archive.reading() as connection:
            faults = verify(connection, record).faults
        row = TrailRow("accepted", seconds(redis.time()), None, to_json(list(faults)), sender=by, reason=reason)
        _add(redis, archive, record, origin, [row])
        archive_progress.forget_break(redis, team, origin)
        accepted += [f"{record}: {fault}" for fault in (faults or verdict.faults).values()]
    return accepted


def _add(redis: Redis, archive: Archive, record: str, origin: str, rows: list[TrailRow]) -> str:
    """Returns the record's name, which is new if it was missing."""
    team = team_of(record)
    with archive.writing() as connection:
        chain = open_record(connection, team, origin) if origin else Chain(connection, record)
        record_any_break(redis, archive, team, chain)
        chain.add(rows, seconds(redis.time()))
        end = chain.save()
    if origin:
        archive_progress.note_chain_end(redis, team, end._replace(archive=archive.shown))
    return chain.team
