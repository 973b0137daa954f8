"""The documents behind the manager's board."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.forecast.summary import summary_of, well_being
from scheduler.forecast.timetable import Timetable
from scheduler.model.instance import Instance
from scheduler.model.shifts import current_shift
from scheduler.previews.proposal_gain import proposal_of
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.chances.at_risk import warnings_with_chances
from scheduler.team.documents import from_now, offsets_of
from scheduler.team.search_requests import SearchRequests
from scheduler.team.standing_warnings import standing_warnings
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from scheduler.team.step import step
from shared.board import Board, Card, Hold, Row, Wanted
from shared.fields import moment
from shared.plan import Reason
from shared.task import details_of

_USUAL = Wanted()
_AMENDABLE = 200  # of a proposal's moves, those that can be given to someone else


def last_with(task: TaskState, now: float) -> str | None:
    """Under whom to show a task that is in no queue. A hold takes even unstarted work out of one."""
    if analyst := task.pinned_to or task.holder or task.returns_to:
        return analyst
    if task.held_until > now and task.last_assignee not in task.declined_by:
        return task.last_assignee
    return None


class Cards:
    def __init__(self, forecast: ShiftForecast) -> None:
        self._team = forecast.team
        self._now = forecast.now
        self.allocation = forecast.allocation
        self.prospects = forecast.prospects
        self._timetable = Timetable(forecast)
        self._rows = self.allocation.instance.task_index
        self._well_being = well_being(self.allocation).tolist()

    def row(self, id_: str) -> Row:
        instance = self.allocation.instance
        analyst = self._team.analysts[id_]
        now = self._now
        row = instance.staff.index[id_]
        shift, _ = current_shift(analyst.hours.windows(now, self._team.rest), now, self._team.rest)
        cards = self.cards(self._team.queues.get(id_, ()))
        return Row(
            id=id_,
            name=analyst.profile.name,
            available_seconds=instance.available[row],
            shift=[(max(start - now, 0), end - now) for start, end in shift if end > now],
            completion_probability=self.prospects.all_finished([self._rows[card.id] for card in cards]),
            well_being=None if math.isnan(self._well_being[row]) else self._well_being[row],
            tasks=cards,
        )

    def row_with_expected_work(self, id_: str) -> Row:
        instance = self.allocation.instance
        row = self.row(id_)
        for t in self._timetable.expected.get(instance.staff.index[id_], ()):
            card = self._card(instance.task_ids[t], t)
            card.start_seconds, card.end_seconds = self._timetable.times(t)
            row.expected.append(card)
        return row

    def cards(self, ids: Sequence[str]) -> list[Card]:
        return [self._card(id_, self._rows[id_]) for id_ in ids if id_ in self._rows]

    def _card(self, id_: str, t: int) -> Card:
        instance = self.allocation.instance
        task = self._team.tasks[id_]
        record = instance.tasks[t]
        card = Card(
            **details_of(task) | {"priority": int(instance.priorities[t])},
            id=id_,
            progress=round(1 - record["work"] / record["size"], 4),
            in_hand=bool(record["in_hand"]),
            pinned_to=task.pinned_to,
            **offsets_of(self._team, task, self._now),
            is_due_by_cut_off=task.due is None and self._team.due_of(task) is not None,
            next=bool(task.next),
            silent=bool(record["silent"]),
            waits_for=task.waits_for,
        )
        if record["due"] < instance.stated_due[t]:
            card.needed_in_seconds = round(float(record["due"]), 3)
        if card.priority != task.priority:
            card.stated_priority = task.priority
        if task.hold and task.held_until > self._now:
            card.hold = Hold(reason=task.hold.reason, until_seconds=from_now(task.hold.until, self._now))
        if deferral := self._team.deferred.get(id_):
            card.reason = deferral["reason"]
            card.offered_to = deferral["offered_to"]
            card.last_with = last_with(task, self._now)
        else:
            card.start_seconds, card.end_seconds = self._timetable.times(t)
        card.probability = self.prospects.finished.item(t)
        is_for_this_shift = record["pressing"] or not deferral
        if card.due_in_seconds is not None and is_for_this_shift:
            card.on_time_probability = self.prospects.on_time.item(t)
        return card


def board_of(mirror: Mirror, now: float, wanted: Wanted = _USUAL) -> Board:
    team = mirror.team
    forecast = ShiftForecast(mirror, now)
    cards = Cards(forecast)
    instance = cards.allocation.instance
    moves = team.pending_proposal.moves if team.pending_proposal else {}
    amendable = sorted(moves.keys() & instance.task_index.keys())[:_AMENDABLE]
    deferred = _deferred(team, instance, now, wanted)
    return Board(
        revision=team.revision,
        as_of=moment(now),
        settings=team.settings,
        types=mirror.staff.type_names,
        priorities=np.unique(instance.priorities).tolist(),
        summary=summary_of(cards.allocation, cards.prospects),
        analysts=[cards.row_with_expected_work(id_) for id_ in mirror.staff.ids],
        deferred=cards.cards([id_ for ids in deferred.values() for id_ in ids[: wanted.most]]),
        deferred_counts={reason: len(ids) for reason, ids in deferred.items()},
        groups=groups_of(forecast),
        warnings=warnings_with_chances(standing_warnings(mirror, cards.allocation, now), forecast),
        proposal=proposal_of(mirror, now),
        able={id_: [mirror.staff.ids[row] for row in instance.able(instance.task_index[id_])] for id_ in amendable},
    )


def _deferred(team: Team, instance: Instance, now: float, wanted: Wanted) -> dict[Reason, list[str]]:
    def is_wanted(task: TaskState) -> bool:
        analyst = last_with(task, now)
        if wanted.type not in ("", task.type) or wanted.group not in ("", task.group):
            return False
        if wanted.analyst not in ("", analyst):
            return False
        texts = [task.id, task.title, task.type, task.group, team.group_of(task).name, analyst, *task.labels]
        if analyst and analyst in team.analysts:
            texts.append(team.analysts[analyst].profile.name)
        return any(text and wanted.query in text.lower() for text in texts)

    chosen = instance.by_merit
    if wanted.priority:
        chosen = chosen[instance.priorities[chosen].astype(str) == wanted.priority]
    if wanted.late:
        # The page judges which are at risk. The soonest due are the likeliest.
        chosen = chosen[np.isfinite(instance.stated_due[chosen])]
        chosen = chosen[np.argsort(instance.stated_due[chosen], kind="stable")]
    is_filtered = wanted.query or wanted.type or wanted.group or wanted.analyst
    by_reason = defaultdict(list)
    for id_ in instance.task_ids[chosen].tolist():
        if (deferral := team.deferred.get(id_)) and (not is_filtered or is_wanted(team.tasks[id_])):
            by_reason[deferral["reason"]].append(id_)
    return by_reason


def skip_to_next_shift(copy: Mirror, now: float) -> float:
    """Plan as if nothing happened before the first person came in. Returns when that is."""
    team = copy.team
    wait = float(copy.instance(now).shifts.next_start.min(initial=math.inf))
    if wait < math.inf:
        now += wait
        team.ledger.counts.latest_event_time = now
        team.settings.review = "off"
        SearchRequests(team).abandon()
        step(copy, [], now)
        SearchRequests(team).stop_holding_back()
        step(copy, [], now)
    return now
