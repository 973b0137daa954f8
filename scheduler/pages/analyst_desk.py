"""The document behind an analyst's own page."""

import math
from collections import defaultdict

import numpy as np

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.model.shifts import within
from scheduler.pages.manager_board import Cards, last_with
from scheduler.pages.team_setup import touching
from scheduler.team import attendance
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.records import Done
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.board import Desk, DoneWork, Estimate
from shared.fields import moment


class Desks:
    """The team is scored once, for as many desks as are asked for before it changes."""

    def __init__(self, mirror: Mirror, now: float) -> None:
        forecast = ShiftForecast(mirror, now)
        instance = forecast.allocation.instance
        self._mirror = mirror
        self._now = now
        self._cards = Cards(forecast)
        self._waiting: defaultdict[str | None, list[str]] = defaultdict(list)
        for task in map(mirror.team.tasks.__getitem__, instance.task_ids[instance.tasks["not_ready"] > 0]):
            self._waiting[last_with(task, now)].append(task.id)
        self._offers: defaultdict[str, list[str]] = defaultdict(list)
        _, offered_to = mirror.columns.published_deferrals(instance.rows)
        for t in np.flatnonzero(offered_to >= 0):
            self._offers[instance.staff.ids[offered_to[t]]].append(instance.task_ids[t])

    def offers_to(self, analyst: str) -> list[str]:
        return self._offers[analyst]

    def of(self, id_: str) -> Desk:
        return _desk(self._mirror, self._now, id_, self._cards, self._offers[id_], self._waiting[id_])


def _desk(mirror: Mirror, now: float, id_: str, cards: Cards, offers: list[str], waiting: list[str]) -> Desk:
    team = mirror.team
    analyst = team.analysts[id_]
    windows = analyst.hours.windows(now, team.rest)
    desk = Desk(
        revision=team.revision,
        as_of=moment(now),
        analyst=cards.row(id_),
        offers=cards.cards(offers),
        waiting=cards.cards(waiting),
        left_over=next(iter(cards.cards([task for task in _left_over(team, id_) if task not in waiting])), None),
        done=[_done_work(team, work) for work in mirror.done_this_shift(id_)],
        estimates=[_estimate(team, id_, name) for name in mirror.staff.type_names],
        qualifications={name: expiry or None for name, expiry in analyst.profile.qualifications.items()},
        windows=touching(windows, (now, math.inf)),
        absences=touching(analyst.hours.away(team.rest), (now, math.inf)),
        preference={name: analyst.profile.rating_of(name) for name in mirror.staff.type_names},
    )
    for card in filter(None, [*desk.analyst.tasks, *desk.waiting, desk.left_over]):
        card.spent_seconds = _seconds_in_hand(team, team.tasks[card.id], id_, now)
    return desk


def _done_work(team: Team, work: Done) -> DoneWork:
    is_reopened = work.task is not None and team.is_open(work.task)
    return DoneWork(task=work.task, type=work.type, at=moment(work.at), is_reopened=is_reopened)


def _seconds_in_hand(team: Team, task: TaskState, analyst: str, now: float) -> float | None:
    """While they were at work. So it leaves out breaks, holds, and the time that they gave to other tasks."""
    stretches = [(each.start, each.end or now) for each in task.stretches if each.analyst == analyst]
    if not stretches:
        return None
    at_work = attendance.hours_between(team, team.analysts[analyst], (stretches[0][0], now))
    return sum(end - start for stretch in stretches for start, end in within(at_work, stretch))


def _left_over(team: Team, analyst: str) -> list[str]:
    """It is theirs to finish until someone else starts it."""
    hand = team.hands.get(analyst)
    task = team.tasks.get(hand.task) if hand else None
    if task is None or team.assignee.get(task.id) == analyst or task.pinned_to not in (None, analyst):
        return []
    is_barred = team.hard_rules_of(task).obstacle(team.analysts[analyst].profile, team.now)
    return [task.id] if analyst == (task.holder or task.returns_to) and not is_barred else []


def _estimate(team: Team, analyst: str, name: str) -> Estimate:
    configured = team.analysts[analyst].profile.efficiency_at(name)
    if not configured:
        return Estimate(type=name, seconds=None, learned_seconds=None)
    seconds = team.configuration.task_types[name].mean_seconds / configured
    learned = team.types_in_force()[name].mean_seconds / team.profile_in_force(analyst).efficiency_at(name)
    return Estimate(type=name, seconds=seconds, learned_seconds=None if learned == seconds else learned)
