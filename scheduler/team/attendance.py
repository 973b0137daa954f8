"""The hours that analysts were in, for the audit trail.

They are noted once a day. An event about the past only moves `counted_until` back, and the next count replaces what was
noted since then. So the hours depend on the events alone, and not on when they were counted.
"""

from scheduler.model.shifts import Span, merged, within, without
from scheduler.team.state.facts import Attendance
from scheduler.team.state.layered_hours import FOREVER, laid_over
from scheduler.team.state.records import AnalystState
from scheduler.team.state.team import Team
from shared.units import DAY, HOUR

SENT_LATE = 12 * HOUR  # a first pattern counts from this long before it was sent, which takes in the shift under way
_OPEN_TO_CORRECTION = 60 * DAY


def hours_between(team: Team, analyst: AnalystState, span: Span) -> list[Span]:
    span = max(span[0], span[1] - _OPEN_TO_CORRECTION), span[1]
    rostered = within(laid_over(_unstated(analyst, span), analyst.hours.stated), span)
    return without(rostered, [*analyst.past.away, *analyst.hours.away(team.rest)])


def uncounted(team: Team, analyst: AnalystState, until: float, version: int) -> Attendance:
    start = min(max(analyst.counted_until, analyst.past.since, until - _OPEN_TO_CORRECTION), until)
    return Attendance(analyst.profile.id, hours_between(team, analyst, (start, until)), (start, FOREVER), version)


def count(team: Team, analyst: AnalystState, until: float, now: float) -> None:
    """Nothing after `until` counts."""
    fact = uncounted(team, analyst, until, team.take_serial())
    assert fact.over is not None
    fact.over = fact.over[0], max(until, now)
    team.facts.append(fact)
    analyst.counted_until = until
    team.analysts.touch(analyst.profile.id)


def count_again_from(analyst: AnalystState, time: float) -> None:
    analyst.counted_until = min(analyst.counted_until, time)


def was_rostered_lately(analyst: AnalystState, at: float) -> bool:
    return bool(_unstated(analyst, (at - SENT_LATE, at)))


def keep_past(team: Team, analyst: AnalystState, until: float, with_spans: bool) -> None:
    """Before their pattern or all their hours are replaced, which is not meant to reach further back than that."""
    past = analyst.past
    hours = analyst.hours
    past.since = max(past.since, until - _OPEN_TO_CORRECTION)
    until = max(until, past.since)
    span = past.since, until
    past.windows = within(laid_over(_unstated(analyst, span), hours.stated if with_spans else []), span)
    past.away = within(past.away, (past.since, FOREVER))
    past.until = until
    for absence in hours.absences:
        _, end = hours.span_of(absence, team.rest)
        if absence.end is None and absence.start < end <= until:
            absence.end = end  # the shift that gives it its end is about to go
    count_again_from(analyst, until)


def forget(team: Team, analyst: AnalystState, before: float) -> bool:
    """Move what was sent and over by then out of their hours and into their past. Returns whether there was any."""
    hours = analyst.hours
    past = analyst.past
    before -= DAY  # a shift may have begun the day before
    size = hours.size
    absences = [old for old in hours.absences if max(hours.span_of(old, team.rest)[1], old.stamp) < before]
    spans = [old for old in hours.stated if max(old.end, old.stamp) < before]
    if absences or spans:
        past.since = max(past.since, before - _OPEN_TO_CORRECTION)
        span = past.since, max(past.until, before)
        past.windows = within(laid_over(_unstated(analyst, span), spans), span)
        past.away = within(merged([*past.away, *(hours.span_of(old, team.rest) for old in absences)]), span)
        past.until = span[1]
    hours.absences = [absence for absence in hours.absences if absence not in absences]
    hours.stated = [stated for stated in hours.stated if stated not in spans]
    hours.returns = [back for back in hours.returns if back.stamp >= before]
    return hours.size < size


def _unstated(analyst: AnalystState, span: Span) -> list[Span]:
    start, end = span
    past = analyst.past
    windows = within(past.windows, (start, min(end, past.until)))
    if past.until < end:
        windows += analyst.hours.unstated_between(max(start, past.until), end)
    return merged(windows)
