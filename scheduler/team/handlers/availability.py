"""What events about an analyst's hours do."""

from datetime import datetime

from scheduler.model.shifts import Span, merged, within, without
from scheduler.team import attendance
from scheduler.team.handlers.analysts import enrol, not_on_the_team
from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, overtaken, rejected
from scheduler.team.state.layered_hours import EVER, FOREVER, Hours, Pattern
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import AnalystState
from scheduler.team.state.team import Team
from shared import limits
from shared.errors import BadInput, quoted
from shared.fields import readable_time
from shared.hours import AnalystAbsent, AnalystReturned, AvailabilityChanged, PatternChanged

_ALL_HOURS = "windows"
_PATTERN = "pattern"


def availability_changed(team: Team, data: AvailabilityChanged, when: Moment) -> Outcome:
    if data.id in team.departed:
        return not_on_the_team(team, data.id)
    windows = merged((window.start.timestamp(), window.end.timestamp()) for window in data.windows)
    if data.from_ is None and data.until is None:
        return _replace_all(team, enrol(team, data.id, when), windows, when)
    span = _seconds(data.from_, EVER), _seconds(data.until, FOREVER)
    if windows and not within(windows, span):
        return rejected("data.windows: none is between from and until; correct the windows or the span")
    _check_room(team, data.id)
    return _replace_span(team, enrol(team, data.id, when), span, windows, when)


def pattern_changed(team: Team, data: PatternChanged, when: Moment) -> Outcome:
    if data.id in team.departed:
        return not_on_the_team(team, data.id)
    analyst = enrol(team, data.id, when)
    if not when.claim(analyst.stamps, _PATTERN):
        return overtaken(f"the usual hours of analyst {quoted(data.id)}", analyst.stamps[_PATTERN])
    applies_from = when.at
    if not attendance.was_rostered_lately(analyst, when.at):
        applies_from -= attendance.SENT_LATE
    attendance.keep_past(team, analyst, applies_from, with_spans=False)
    hours = analyst.hours
    hours.pattern = Pattern(data.timezone, data.week)
    stated_until = max((stated.end for stated in hours.stated), default=EVER)
    if stated_until == FOREVER:
        return applied("hours sent with a from and no until lie over it for ever; send those again with an until")
    stated_until = max([stated_until, *(end for _, end in hours.unspanned)])
    if stated_until > when.now:
        return applied(f"hours sent for dates up to {readable_time(stated_until)} lie over it")
    return APPLIED


def absent(team: Team, data: AnalystAbsent, when: Moment) -> Outcome:
    if data.id not in team.analysts:
        return not_on_the_team(team, data.id)
    start = _seconds(data.from_, when.at)
    end = data.until.timestamp() if data.until else None
    if end is not None and end <= start:
        return rejected(f"data.until: {readable_time(end)} had passed when this was sent; correct it, or give a from")
    _check_room(team, data.id)
    hours = _hours_from(team, data.id, start, when)
    absence = hours.add_absence(start, end, when)
    if absence.returned < _seconds(data.until, FOREVER):
        return applied(f"a later event has them back at {readable_time(absence.returned)}")
    if hours.span_of(absence, team.rest) == (start, start):
        latest = readable_time(start + team.rest)
        return applied(f"they have no shift then, so it covers only one that is sent later and starts by {latest}")
    return APPLIED


def returned(team: Team, data: AnalystReturned, when: Moment) -> Outcome:
    if data.id not in team.analysts:
        return not_on_the_team(team, data.id)
    _check_room(team, data.id)
    at = _seconds(data.from_, when.at)
    hours = _hours_from(team, data.id, at, when)
    ended = hours.add_return(at, team.rest, when)
    still_away = any(start <= at < end for start, end in hours.away(team.rest))
    if ended:
        return applied("a later event has them absent again" if still_away else None)
    if still_away:
        return ignored(f"a later event has analyst {quoted(data.id)} absent; if they are back, send this with no time")
    return ignored(f"analyst {quoted(data.id)} is not marked absent at {readable_time(at)}")


def _hours_from(team: Team, id_: str, time: float, when: Moment) -> Hours:
    """For changing them from that time on."""
    analyst = enrol(team, id_, when)
    attendance.count_again_from(analyst, time)
    return analyst.hours


def _replace_all(team: Team, analyst: AnalystState, windows: list[Span], when: Moment) -> Outcome:
    hours = analyst.hours
    if not when.claim(analyst.stamps, _ALL_HOURS):
        return overtaken(f"the hours of analyst {quoted(analyst.profile.id)}", analyst.stamps[_ALL_HOURS])
    attendance.keep_past(team, analyst, min([when.at, *(start for start, _ in windows[:1])]), with_spans=True)
    if when.claim(analyst.stamps, _PATTERN):
        hours.pattern = None
    hours.replace_all(windows, when)
    newer = "later events about their hours still stand" if hours.stated or hours.pattern else None
    return applied(newer, _absence_over(team, hours, windows, when))


def _replace_span(team: Team, analyst: AnalystState, span: Span, windows: list[Span], when: Moment) -> Outcome:
    hours = analyst.hours
    what = f"the hours of analyst {quoted(analyst.profile.id)}"
    if when.precedes(analyst.stamps.get(_ALL_HOURS)):
        return overtaken(what, analyst.stamps[_ALL_HOURS])
    attendance.count_again_from(analyst, span[0])
    taken = hours.state(span, windows, when)
    if not taken:
        return overtaken(what, max(s.stamp for s in hours.stated if s.start < span[1] and s.end > span[0]))
    return applied(
        "a later event has set part of that span, so only the rest is applied" if taken != [span] else None,
        "the hours outside from and until are left out" if without(windows, [span]) else None,
        _absence_over(team, hours, within(windows, span), when),
    )


def _absence_over(team: Team, hours: Hours, windows: list[Span], when: Moment) -> str | None:
    for start, end in hours.away(team.rest):
        if end > when.now and within(windows, (max(start, when.now), end)):
            return f"they stay absent until {readable_time(end)}; analyst.returned ends that"
    return None


def _check_room(team: Team, id_: str) -> None:
    if id_ in team.analysts and team.analysts[id_].hours.size >= limits.HOURS_STATEMENTS:
        raise BadInput(
            f"data.id: analyst {quoted(id_)} is at the limit of {limits.HOURS_STATEMENTS:,} spans, absences and"
            " returns; send all their hours with no from or until, or wait for old ones to expire"
        )


def _seconds(time: datetime | None, default: float) -> float:
    return default if time is None else time.timestamp()
