"""Keeping what each event changed, for the hour in which it can be undone.

A step adds one entry for all its events. To find an event's, `seen` gives the time of the step that applied it. A name
whose effects may lie in several steps has two more members there, for the first of those and the last.
"""

from collections.abc import Iterable, Iterator, Set
from itertools import islice

import msgspec
import zstandard

from scheduler.team.fold import EventResult
from scheduler.team.state.edits import UNDO_WITHIN, EventName, name_of, unpack_effect
from scheduler.team.state.team import Team
from shared.units import MINUTE
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.keys import Keys
from worker.store.step.seen import digest

_FIRST = b"<"
_LAST = b">"
_KEPT = UNDO_WITHIN + MINUTE
_PAGE = 8  # entries, which may each be of thousands of events
_packed = msgspec.msgpack.Encoder().encode
_unpacked = msgspec.msgpack.Decoder(list[bytes]).decode


def write(pipe: Pipeline, keys: Keys, results: list[EventResult], at: bytes, applied_until: float) -> None:
    """Events that were received after `applied_until` have yet to be applied, and may be undoing earlier ones."""
    effects = [result.effect for result in results if result.effect]
    oldest = max(int((applied_until - _KEPT) * 1000), 0)
    if not effects:
        pipe.xtrim(keys.effects, minid=oldest, approximate=False)
        return
    entry = "at", at, "effects", zstandard.compress(_packed(effects), level=1)
    pipe.execute_command("XADD", keys.effects, "MINID", oldest, "*", *entry)
    names = set()
    for result in results:
        if result.effect and (event := result.event):
            if event.undo_id:
                names.add((event.source, event.undo_id, event.owner))
            if result.outcome.needs:
                names.add(name_of(event))
    if digests := list(map(digest, names)):
        pipe.execute_command("ZADD", keys.seen, "NX", *(part for each in digests for part in (at, each + _FIRST)))
        pipe.zadd(keys.seen, {each + _LAST: at for each in digests})


def recall(redis: Redis, keys: Keys, team: Team, undos: Iterable[list[EventName]], wall: float) -> None:
    """Put in `team.effects` those of the names that each undo may mean. One that is known but has none is too old."""
    spans: dict[EventName, tuple[float, float]] = {}
    for likeliest, *others in undos:
        spans |= _spans(redis, keys, [likeliest]) or _spans(redis, keys, others)
    read = set()
    for first, last in sorted(spans.values()):
        if first in read and last in read:
            continue
        for at, effects in _steps(redis, keys, first, last, wall):
            if at not in read:
                read.add(at)
                _remember(team, effects, spans.keys())
    for name, (first, _) in spans.items():
        if first not in read or team.effects.of(name) is None:  # what is left of a file is not undone without the rest
            team.effects.mark_too_old(name)


def _spans(redis: Redis, keys: Keys, names: list[EventName]) -> dict[EventName, tuple[float, float]]:
    """The times of the first and last steps, for each name that is known."""
    if not names:
        return {}
    endings = (b"", _FIRST, _LAST)
    scores = iter(redis.zmscore(keys.seen, [own + ending for own in map(digest, names) for ending in endings]))
    spans = {}
    for name in names:
        if times := [at for at in islice(scores, len(endings)) if at is not None]:
            spans[name] = min(times), max(times)
    return spans


def _remember(team: Team, effects: list[bytes], names: Set[EventName]) -> None:
    for packed in effects:
        if not names.isdisjoint(unpack_effect(packed).names):
            team.effects.add(packed)


def _steps(redis: Redis, keys: Keys, first: float, last: float, wall: float) -> Iterator[tuple[float, list[bytes]]]:
    """An entry's id is from when its step was committed, which is never before the step's own time.

    Steps from when the clock was ahead lie among the others, so they do not end the search.
    """
    start: str | bytes = str(int(first * 1000) - 1)
    while page := redis.xrange(keys.effects, start, count=_PAGE):
        for _, fields in page:
            at = float(fields[b"at"])
            if last < at <= wall:
                return
            yield at, _unpacked(zstandard.decompress(fields[b"effects"]))
        start = b"(" + page[-1][0]
