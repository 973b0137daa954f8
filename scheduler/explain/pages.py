"""The documents behind the manager's board and the analyst's page."""

import math
from collections.abc import Sequence
from datetime import datetime

from scheduler.explain.forecast import Foresight
from scheduler.explain.groups import groups_of
from scheduler.explain.proposal import proposal_of
from scheduler.explain.summary import summary_of, well_being
from scheduler.model.allocation import Allocation
from scheduler.model.prospects import Prospects, if_nothing_arrives
from scheduler.model.shifts import Span, current_shift, within
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.views import from_now, published
from scheduler.team.warnings import standing_warnings
from shared.board import Board, Card, Desk, Hold, Row
from shared.fields import LATEST_TIME, moment
from shared.task import details_of


class _Cards:
    def __init__(self, mirror: Mirror, now: float, allocation: Allocation, prospects: Prospects) -> None:
        self._team = mirror.team
        self._now = now
        self.allocation = allocation
        self.prospects = prospects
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
            completion_probability=min((card.probability or 0 for card in cards), default=1),
            well_being=None if math.isnan(self._well_being[row]) else self._well_being[row],
            tasks=cards,
        )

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
            due_in_seconds=from_now(self._team.due_of(task), self._now),
            not_before_seconds=from_now(task.not_before, self._now),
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
        else:
            start, end, _, _ = self.allocation.outlook.item(t)
            card.start_seconds = round(start, 3)
            card.end_seconds = round(end, 3)
            card.probability = round(self.prospects.finished.item(t), 3)
            if card.due_in_seconds is not None:
                card.on_time_probability = round(self.prospects.on_time.item(t), 3)
        return card


def board_of(mirror: Mirror, now: float) -> Board:
    team = mirror.team
    foresight = Foresight(mirror, now)
    cards = _Cards(mirror, now, foresight.allocation, foresight.prospects)
    instance = cards.allocation.instance
    return Board(
        revision=team.revision,
        as_of=moment(now),
        settings=team.settings,
        types=mirror.staff.type_names,
        summary=summary_of(cards.allocation, cards.prospects),
        analysts=[cards.row(id_) for id_ in mirror.staff.ids],
        deferred=cards.cards([id_ for id_ in instance.task_ids[instance.by_merit] if id_ in team.deferred]),
        groups=groups_of(foresight),
        warnings=standing_warnings(mirror, cards.allocation, now),
        proposal=proposal_of(mirror, now),
    )


def desk_of(mirror: Mirror, now: float, id_: str) -> Desk:
    team = mirror.team
    allocation = published(mirror, now)
    cards = _Cards(mirror, now, allocation, if_nothing_arrives(allocation))  # there are many desks, and each asks often
    unready = (team.tasks[task] for task in allocation.instance.task_ids[allocation.instance.tasks["not_ready"] > 0])
    analyst = team.analysts[id_]
    return Desk(
        revision=team.revision,
        as_of=moment(now),
        analyst=cards.row(id_),
        offers=cards.cards([task for task, why in team.deferred.items() if why["offered_to"] == id_]),
        waiting=cards.cards([task.id for task in unready if id_ == (task.pinned_to or task.holder or task.returns_to)]),
        qualifications={name: expiry or None for name, expiry in analyst.profile.qualifications.items()},
        windows=_still_to_come(analyst.hours.windows(now, team.rest), now),
        absences=_still_to_come(analyst.hours.away(team.rest), now),
        preference={name: analyst.profile.rating_of(name) for name in mirror.staff.type_names},
    )


def _still_to_come(spans: list[Span], now: float) -> list[tuple[datetime, datetime]]:
    return [(moment(start), moment(end)) for start, end in within(spans, (0, LATEST_TIME)) if end > now]
