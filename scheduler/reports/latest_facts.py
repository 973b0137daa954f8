"""Of facts that were noted more than once, the word that stands."""

from collections import defaultdict
from operator import attrgetter

from scheduler.model.shifts import Span, merged, without
from scheduler.team.state.facts import Attendance, FundDay, Life


def latest_lives(lives: list[Life]) -> list[Life]:
    """Of two with one version, the later in the list stands."""
    if len(set(map(attrgetter("task"), lives))) < len(lives):  # it is usual for none to repeat, and quick to find out
        kept: dict[tuple[str, float, int], Life] = {}
        for life in lives:
            other = kept.setdefault((life.task, life.began, life.number), life)
            if other is not life and _how_final(life) >= _how_final(other):
                kept[life.task, life.began, life.number] = life
        lives = list(kept.values())
    return [life for life in lives if not life.void]


def latest_days(days: list[FundDay]) -> dict[int, FundDay]:
    """By number, with those that are void."""
    return {day.number: day for day in sorted(days, key=attrgetter("version"))}


def latest_hours(attendance: list[Attendance]) -> dict[str, list[Span]]:
    """By analyst."""
    spans: defaultdict[str, list[Span]] = defaultdict(list)
    settled: defaultdict[str, list[Span]] = defaultdict(list)
    for fact in sorted(attendance, key=attrgetter("version"), reverse=True):
        spans[fact.analyst] += without(fact.spans, settled[fact.analyst])
        if fact.over:
            settled[fact.analyst] = merged([*settled[fact.analyst], fact.over])
    return {analyst: merged(each) for analyst, each in spans.items()}


def _how_final(life: Life) -> tuple[int, ...]:
    """Release 2 gave no versions. But it noted a life again only after a split, or with its time or verdict."""
    if life.version:
        return (life.version,)
    return 0, life.ending != "split", life.spent is not None, life.true_error is not None
