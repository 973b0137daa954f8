"""What a team lead might try for a fund at risk. Nothing here knows whether it helps: `advice.py` plays each out."""

import math
from collections.abc import Iterator
from itertools import chain, islice, pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from scheduler.forecast.fund_obstacles import FundObstacles
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.kernel.layout import NOBODY
from scheduler.model.obstacles import takers
from scheduler.model.shifts import Span, current_shift
from scheduler.team.chances.fund_chances import FundChance
from shared.errors import some_of
from shared.fields import moment
from shared.forecast import AdvisedEvent
from shared.units import HOUR, MINUTE

_OF_EACH_KIND = 4
_WORTH_SPLITTING = 20 * MINUTE
_LONGEST_WAIT_FOR_A_BREAK = 2 * HOUR  # more than when it was due
_MOST_IN_ONE = 20  # people or tasks in one action


class Candidate(NamedTuple):
    kind: str  # those of one kind are alternatives to each other
    words: str
    events: list[AdvisedEvent]


def candidates_for(forecast: ShiftForecast, fund: FundChance) -> list[Candidate]:
    """The likeliest of each kind come first, so that a small budget still tries several kinds."""
    ideas = _Ideas(forecast, fund)
    kinds = (
        ideas.approving(),
        ideas.resuming(),
        ideas.protecting(),
        ideas.unpinning(),
        ideas.putting_next(),
        ideas.staying(),
        ideas.qualifying(),
        ideas.splitting(),
        ideas.moving_a_break(),
        ideas.staying_together(),
    )
    rounds = zip_longest(*(islice(kind, _OF_EACH_KIND) for kind in kinds))
    return [candidate for candidate in chain.from_iterable(rounds) if candidate]


class _Ideas:
    def __init__(self, forecast: ShiftForecast, fund: FundChance) -> None:
        self._team = forecast.team
        self._now = forecast.now
        self._fund = fund
        self._cut_off = forecast.now + fund.due
        self._allocation = forecast.allocation
        self._instance = instance = forecast.allocation.instance
        needed = FundObstacles(forecast).tasks_needed(fund)
        usual_ends = np.sort(forecast.playings.ends[:, needed], axis=0)[len(fund.ends) // 2]
        self._needed = needed[np.argsort(-usual_ends, kind="stable")]  # the last to end comes first
        self._tasks = [self._team.tasks[id_] for id_ in instance.task_ids[self._needed]]

    def approving(self) -> Iterator[Candidate]:
        if proposal := self._team.ledger.review.pending:
            yield Candidate("approve", "Approve the waiting proposal", [_event("plan.approved", proposal=proposal)])

    def protecting(self) -> Iterator[Candidate]:
        if not self._fund.group.protected:
            event = _event("group.updated", id=self._fund.id, protected=True)
            yield Candidate("protect", "Protect this fund, so that its work goes first", [event])

    def resuming(self) -> Iterator[Candidate]:
        """All at once, since one that stayed on hold would still make the fund late."""
        if held := [task.id for task in self._tasks if task.held_until > self._now][:_MOST_IN_ONE]:
            events = [_event("task.resumed", id=id_) for id_ in held]
            yield Candidate("resume", f"Chase what is awaited, and resume {some_of(held)} now", events)

    def unpinning(self) -> Iterator[Candidate]:
        if pinned := [task.id for task in self._tasks if task.pinned_to][:_MOST_IN_ONE]:
            yield Candidate("unpin", f"Unpin {some_of(pinned)}", [_event("task.unpinned", id=id_) for id_ in pinned])

    def putting_next(self) -> Iterator[Candidate]:
        """For whoever has it, and for whoever could finish it first."""
        instance = self._instance
        tasks = instance.tasks
        assignees = self._allocation.assignees
        free_in = instance.shifts.away_for()
        in_hand = tasks["in_hand"] & (assignees >= 0)
        free_in[assignees[in_hand]] = self._allocation.outlook["end"][in_hand]
        waiting = self._needed[~tasks["in_hand"][self._needed] & (tasks["not_ready"][self._needed] == 0)]
        for t in waiting[:_MOST_IN_ONE].tolist():
            able = instance.able(t)
            if not len(able):
                continue
            ends = free_in[able] + tasks["work"][t] * instance.staff.pace[able, tasks["type"][t]]
            for row in dict.fromkeys([int(able[ends.argmin()]), int(assignees[t])]):
                if row != NOBODY:
                    analyst = instance.staff.ids[row]
                    event = _event("task.pinned", id=instance.task_ids[t], analyst=analyst, next=True)
                    yield Candidate("next", f"Have {self._name(analyst)} do {instance.task_ids[t]} next", [event])

    def splitting(self) -> Iterator[Candidate]:
        seconds = self._instance.typical_seconds
        for t in sorted(self._needed[seconds[self._needed] >= _WORTH_SPLITTING].tolist(), key=lambda t: -seconds[t]):
            id_ = self._instance.task_ids[t]
            yield Candidate("split", f"Split {id_} between two people", [_event("task.split", id=id_, parts=2)])

    def qualifying(self) -> Iterator[Candidate]:
        """Only until the cut-off or the end of their shift, whichever is later: it is no lasting promotion.

        Where two who are in may do the work already, a third was forecast to help, and in simulation did not.
        """
        needed = zip(self._needed.tolist(), self._tasks, strict=True)
        scarce = [task for t, task in needed if len(self._instance.able(t)) < 2]
        rules = {self._team.hard_rules_of(task)._replace(makers=()): task.type for task in scarce}
        for analyst, shift in self._shifts():
            profile = self._team.profile_in_force(analyst)
            theirs = [each for each, kind in rules.items() if profile.efficiency_at(kind)]
            if lacking := sorted({name for each in theirs for name in each.lacking(profile, self._now)}):
                until = moment(max(shift[-1][1], self._cut_off)).isoformat()
                event = _event("analyst.updated", id=analyst, qualifications=dict.fromkeys(lacking, until))
                yield Candidate("qualify", f"Qualify {self._name(analyst)} for {some_of(lacking)} today", [event])

    def staying(self) -> Iterator[Candidate]:
        for analyst, event in self._further_hours():
            yield Candidate("stay", f"Have {self._name(analyst)} stay an hour longer", [event])

    def staying_together(self) -> Iterator[Candidate]:
        """A task and its check need two people, so one alone may gain nothing."""
        pair = dict(islice(self._further_hours(), 2))
        if len(pair) == 2:
            names = " and ".join(map(self._name, pair))
            yield Candidate("stay together", f"Have {names} stay an hour longer", list(pair.values()))

    def moving_a_break(self) -> Iterator[Candidate]:
        """To the cut-off. It keeps its length, and must still lie within their work."""
        cut_off = math.ceil(self._cut_off)
        for analyst, shift in self._shifts():
            for (_, start), (end, works_until) in pairwise(shift):
                new_end = cut_off + end - start
                if self._now <= start < cut_off <= start + _LONGEST_WAIT_FOR_A_BREAK and new_end < works_until:
                    event = _hours(analyst, (start, new_end), works=(start, cut_off))
                    yield Candidate("break", f"Have {self._name(analyst)} take their break after the cut-off", [event])

    def _further_hours(self) -> Iterator[tuple[str, AdvisedEvent]]:
        for analyst, shift in self._shifts():
            end = shift[-1][1]
            if end < self._cut_off:
                yield analyst, _hours(analyst, (end, end + HOUR), works=(end, end + HOUR))

    def _shifts(self) -> Iterator[tuple[str, list[Span]]]:
        """Of those who are in: first whoever may do most kinds of the fund's work, and then the fastest at it."""
        instance = self._instance
        tasks = instance.tasks[self._needed]
        _, one_of_each = np.unique(tasks["pool"], return_index=True)
        kinds = np.zeros(len(instance.staff.ids))
        for t in self._needed[one_of_each[:_MOST_IN_ONE]]:
            kinds += takers(instance.model, [t])
        pace = instance.staff.pace[:, np.unique(tasks["type"])]
        speed = np.divide(1, pace, out=np.zeros(pace.shape), where=pace > 0).sum(axis=1)
        rest = self._team.rest
        for row in np.lexsort((-speed, -kinds)).tolist():
            if instance.available[row] > 0:
                analyst = instance.staff.ids[row]
                shift, _ = current_shift(self._team.analysts[analyst].hours.windows(self._now, rest), self._now, rest)
                yield analyst, shift

    def _name(self, analyst: str) -> str:
        return self._team.analysts[analyst].profile.name or analyst


def _hours(analyst: str, span: Span, works: Span) -> AdvisedEvent:
    """It leaves their hours outside the span alone."""
    from_, until, start, end = (moment(time).isoformat() for time in (*span, *works))
    data = {"id": analyst, "from": from_, "until": until, "windows": [{"start": start, "end": end}]}
    return _event("analyst.availability_changed", **data)


def _event(kind: str, /, **data: Any) -> AdvisedEvent:
    return AdvisedEvent(type=f"evenhand.{kind}", data=data)
