"""The passing of time: what it makes a team forget, and when the team next needs a step."""

import math

from scheduler.model.instance import Instance
from scheduler.team import attendance
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.team import ONLY, Team
from scheduler.team.state.working_time import WorkingTime
from shared.units import DAY, HOUR, MINUTE

_LONGEST_SHIFT = 2 * DAY  # that finished work counts towards
_BREACH_STANDS = DAY
_SHORTEST_TICK = 1.0
_LONGEST_TICK = 3 * MINUTE
# A tick is this share of the time left until each kind of change, so ticks quicken as it nears.
_TICKS_TO_A_SHIFTS_END = 60
_TICKS_TO_A_DUE_TIME = 20


def advance_clock(mirror: Mirror, wall: float, hours_changed: bool) -> None:
    team = mirror.team
    before = team.now
    team.ledger.clock.now = team.time_at(wall)
    if team.now // DAY != before // DAY:
        for analyst in team.analysts.values():
            attendance.count(team, analyst, team.now, team.now)
    for id_ in mirror.take_outdated_done(team.now):
        team.done.drop(id_)
    for task, refusal in list(team.refusals.items()):
        if refusal.until <= team.now:
            team.refusals.drop(task)
    for task, breach in list(team.breaches.items()):
        if breach.at + _BREACH_STANDS <= team.now:
            team.breaches.drop(task)
    _note_working_time(mirror, min(before, team.now), hours_changed)


def _note_working_time(mirror: Mirror, before: float, hours_changed: bool) -> None:
    """Hours are replaced and forgotten, so when the team worked is kept apart from them."""
    team = mirror.team
    shift_arrays = mirror.shift_arrays
    since = 0.0 if hours_changed else before  # new hours may be hours that are past
    if team.working_time.is_at_work_since(since) and shift_arrays.someone_works_throughout((since, team.now)):
        return
    spans = [*team.working_time.until(before), *shift_arrays.when_anyone_works((since, team.now))]
    noted = WorkingTime.of(spans, team.now, shift_arrays.someone_works_throughout((team.now, team.now)))
    if noted != team.working_time:
        team.working_times.put(ONLY, noted)


def forget(team: Team, before: float) -> None:
    """Drop what was over by then, on the team's clock."""
    for id_, work in list(team.done.items()):
        if work.at < before - _LONGEST_SHIFT:
            team.done.drop(id_)
    for id_, analyst in team.analysts.items():
        if attendance.forget(team, analyst, before):
            team.analysts.touch(id_)
    for id_, stale in list(team.stale_checks.items()):
        if stale.at < before and id_ not in team.tasks and not team.is_waited_for(id_, *stale.part_of):
            team.stale_checks.drop(id_)


def set_alarm(mirror: Mirror, instance: Instance, wall: float) -> None:
    team = mirror.team
    wake = SearchRequests(team).needs_step_at or math.inf
    if team.settings.clock == "wall":
        wake = min(wake, mirror.next_shift_change(), _next_change_of_rules(team, instance))
        if team.tasks and len(instance.present):
            wake = min(wake, wall + _tick_seconds(instance))
    team.ledger.clock.wake_at = wake if wake < math.inf else None


def _next_change_of_rules(team: Team, instance: Instance) -> float:
    """When a hold ends, a qualification expires or a breach stops being shown."""
    ready = instance.tasks["ready"]
    return min(
        team.now + float(ready[ready > 0].min(initial=math.inf)),
        instance.staff.bar_cache.next_expiry(team.now),
        *(breach.at + _BREACH_STANDS for breach in team.breaches.values()),
    )


def _tick_seconds(instance: Instance) -> float:
    due = instance.tasks["due"]
    tick = min(
        instance.available[instance.present].min() / _TICKS_TO_A_SHIFTS_END,
        due[due > 0].min(initial=math.inf) / _TICKS_TO_A_DUE_TIME,
        instance.settings.ageing_hours * HOUR / _TICKS_TO_A_DUE_TIME,
    )
    return float(min(max(tick, _SHORTEST_TICK), _LONGEST_TICK))
