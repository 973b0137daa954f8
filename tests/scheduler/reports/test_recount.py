"""Reports and trends equal a plain recount of the events, however those were batched.

Each history runs over a weekend on which New York's clocks change. Times are hours from the builders' morning.
"""

import math
import random
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.builders import (
    HOUR,
    MORNING,
    arrived,
    at,
    by_id,
    completed,
    configured,
    cut_off,
    event,
    pattern,
    progressed,
    reopened,
    span,
    tick,
)
from tests.support.histories import EVERY_DAY, SEEDS
from tests.support.recorded import RecordedTeam, undone

ZONE = ZoneInfo("America/New_York")
DAYS = range(4, 10)
START = 24 * 4
END = 24 * 9
QUARTER = 0.25
USUAL = {"a": (9, 17), "b": (20, 4)}  # by New York's clocks


def local(hours):
    return (MORNING + timedelta(hours=hours)).astimezone(ZONE)


def day_of(hours):
    return (local(hours).date() - MORNING.date()).days if hours < math.inf else math.inf


def midnight_after(day):
    tomorrow = date.fromordinal(MORNING.toordinal() + day + 1)
    return (datetime.combine(tomorrow, datetime.min.time(), ZONE).timestamp() - MORNING.timestamp()) / HOUR


def quarters(start, end):
    return [number * QUARTER for number in range(round(start / QUARTER), round(end / QUARTER))]


@dataclass
class Day:
    cut_off: float


@dataclass
class Life:
    began: float
    due: float | None = None
    day: Day | None = None
    group: str | None = None
    ended: float = math.inf
    ending: str | None = None
    analyst: str | None = None
    started: float | None = None
    spent: float = 0
    replaced: list = field(default_factory=list)  # due times that had passed

    def due_times(self):
        """Each with when the task stopped being held to it."""
        if self.due is not None:
            return [*self.replaced, (self.due, self.ended)]
        if self.day and self.began <= self.day.cut_off:
            return [(self.day.cut_off, self.ended)]
        return []


class History:
    """Makes up events that all take effect, and keeps its own account of them."""

    def __init__(self, chance):
        self.chance = chance
        self.now = START
        self.lives = {}  # by task
        self.days = [Day(START + 6.1)]
        self.stated = {name: {} for name in USUAL}
        self.away = {name: set() for name in USUAL}
        self.events = [configured() | {"time": at(START - 24)}, cut_off("F", START + 6.1, START - 24)]
        for name, (start, end) in USUAL.items():
            week = {day: [[f"{start:02}:00", f"{end:02}:00"]] for day in EVERY_DAY}
            self.events.append(pattern(name, week, ZONE.key, START - 24))
        kinds = [self.arrive] * 3 + [self.complete] * 3 + [self.start, self.cancel, self.reopen, self.take_back]
        kinds += [self.new_cut_off, self.new_due_time, self.absence, self.other_hours, self.mistake]
        while self.now < END - 2:
            self.now += chance.choice([QUARTER, 0.5, 1.75])
            chance.choice(kinds)()
        self.now = END
        self.events.append(tick(END))

    def pick(self, is_open):
        tasks = [task for task, lives in self.lives.items() if (lives[-1].ending is None) == is_open]
        task = self.chance.choice(tasks[-4:]) if tasks else None
        return task, task and self.lives[task][-1]

    def arrive(self):
        task = f"t{len(self.lives)}"
        if self.chance.random() < 0.5:
            self.lives[task] = [Life(self.now, group="F", day=self.days[-1])]
            self.events.append(arrived(task, self.now, group="F"))
        else:
            due = self.now + self.chance.choice([-1.1, 1.1, 5.1, 30.1])
            self.lives[task] = [Life(self.now, due)]
            self.events.append(arrived(task, self.now, due=at(due)))

    def start(self):
        task, life = self.pick(is_open=True)
        if task and life.started is None:
            life.started = self.now
            life.analyst = self.chance.choice("ab")
            self.events.append(progressed(task, life.analyst, 0, self.now))

    def complete(self):
        task, life = self.pick(is_open=True)
        if task:
            life.ended = self.now
            life.ending = "completed"
            life.analyst = life.analyst or self.chance.choice("ab")
            life.spent = self.chance.choice([0.5, 1, 3])
            self.events.append(completed(task, life.analyst, self.now, spent_seconds=life.spent * HOUR))

    def cancel(self):
        task, life = self.pick(is_open=True)
        if task:
            life.ended = self.now
            life.ending = "cancelled"
            self.events.append(event("task.cancelled", self.now, id=task))

    def reopen(self):
        task, life = self.pick(is_open=False)
        if task:
            was_met = life.ending == "completed" and life.due is not None and life.ended <= life.due <= self.now
            day = self.days[-1] if life.group else None
            self.lives[task].append(Life(self.now, None if was_met else life.due, day, life.group))
            self.events.append(reopened(task, self.now))

    def take_back(self):
        task, life = self.pick(is_open=False)
        if task and life.ending == "completed" and self.now <= life.ended + 1:
            life.ended = math.inf
            life.ending = None
            if life.day and life.began > life.day.cut_off:
                life.day = self.days[-1]
            self.events.append(reopened(task, self.now, analyst=life.analyst))

    def new_cut_off(self):
        day = self.days[-1]
        due = self.now + self.chance.choice([1.1, 4.1, 14.1])
        if day.cut_off <= self.now and due > day.cut_off + 12:
            self.days.append(Day(due))
            for *_, life in self.lives.values():
                if life.day is day and life.ending is None and life.began > day.cut_off:
                    life.day = self.days[-1]
        else:
            day.cut_off = due
        self.events.append(cut_off("F", due, self.now))

    def new_due_time(self):
        task, life = self.pick(is_open=True)
        if task and life.due is not None:
            if life.began <= life.due < self.now:
                life.replaced.append((life.due, self.now))
            life.due = self.now + self.chance.choice([1.1, 20.1])
            self.events.append(event("task.updated", self.now, id=task, due=at(life.due)))

    def absence(self):
        name = self.chance.choice("ab")
        start = self.now + self.chance.choice([-30, -5, 0, 3])
        self.away[name].update(quarters(start, start + 6))
        self.events.append(event("analyst.absent", self.now, id=name, until=at(start + 6), **{"from": at(start)}))

    def other_hours(self):
        name = self.chance.choice("ab")
        start = self.now + self.chance.choice([-20, -5, 3])
        self.stated[name] |= {quarter: quarter < start + 3 for quarter in quarters(start, start + 9)}
        self.events.append(span(name, (start, start + 9), (start, start + 3), hours=self.now))

    def mistake(self):
        task, _ = self.pick(is_open=True)
        mistakes = [cut_off("F", self.now + 40, self.now), span("a", (self.now - 30, self.now), hours=self.now)]
        mistakes += [completed(task, "b", self.now)] if task else []
        mistake = self.chance.choice(mistakes)
        self.now += 0.5
        self.events += [mistake, undone(mistake, self.now)]

    # The recount.
    def is_in(self, name, quarter):
        start, end = USUAL[name]
        is_usual = (local(quarter).hour - start) % 24 < (end - start) % 24 and quarter >= START - 36
        return self.stated[name].get(quarter, is_usual) and quarter not in self.away[name] and quarter < self.now

    def hours_in(self, name, days):
        return QUARTER * sum(self.is_in(name, each) for each in quarters(START - 48, END) if day_of(each) in days)

    def endings(self, ending):
        for lives in self.lives.values():
            for life, later in zip(lives, [*lives[1:], None], strict=True):
                if life.ending == ending and not (later and day_of(later.began) == day_of(life.ended)):
                    yield life

    def hours_of_work(self, name, days):
        total = 0
        for life in self.endings("completed"):
            if life.analyst == name:
                at_work = [
                    each for each in quarters(max(life.began, life.ended - 96), life.ended) if self.is_in(name, each)
                ]
                unreported = [each for each in at_work if each >= life.ended - 12][-round(life.spent / QUARTER) :]
                worked = {*unreported, *(each for each in at_work if each >= (life.started or math.inf))} or [
                    life.ended
                ]
                total += life.spent * sum(day_of(each) in days for each in worked) / len(worked)
        return total

    def due_times(self, days):
        """Whether each task that fell due on one of those days was on time then."""
        met = {}
        for task, lives in self.lives.items():
            for life in lives:
                for due, until in life.due_times():
                    falls_due = max(due, life.began)
                    was_completed = life.ending == "completed" and until == life.ended
                    if day_of(falls_due) in days and (was_completed or falls_due < min(until, self.now + 0.01)):
                        met[task, day_of(falls_due)] = met.get((task, day_of(falls_due)), True) and until <= due
        return list(met.values())

    def cut_offs(self, days):
        lives = [life for each in self.lives.values() for life in each]
        found = []
        for day in self.days:
            theirs = [life for life in lives if life.day is day and life.began <= day.cut_off]
            if theirs and day_of(day.cut_off) in days and day.cut_off <= self.now:
                found.append(all(life.ended <= day.cut_off for life in theirs))
        return found

    def counts(self, day):
        pairs = [pair for lives in self.lives.values() for pair in zip([None, *lives], lives, strict=False)]
        midnight = midnight_after(day)
        return {
            "arrived": sum(
                day_of(life.began) == day and not (last and day_of(last.ended) == day) for last, life in pairs
            ),
            "completed": sum(day_of(life.ended) == day for life in self.endings("completed")),
            "cancelled": sum(day_of(life.ended) == day for life in self.endings("cancelled")),
            "missed_due": self.due_times([day]).count(False),
            "carried_over": sum(life.began < midnight <= life.ended for _, life in pairs),
        }


def share(flags):
    return pytest.approx(sum(flags) / len(flags), abs=0.001) if flags else None


@pytest.mark.parametrize("batch", [1, 7, 1000])
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_reports_and_trends_equal_a_recount(seed, batch):
    history = History(random.Random(seed))
    team = RecordedTeam()
    for start in range(0, len(history.events), batch):
        team.step(*history.events[start : start + batch])
    assert {outcome.name for outcome in team.outcomes.values()} == {"applied"}

    for day in DAYS:
        report = team.report(day, ZONE.key)
        assert {name: report[name] for name in history.counts(day)} == history.counts(day)
        outcomes = [each["met"] for group in report["groups"] for each in group["cut_offs"] if each["met"] is not None]
        assert outcomes == history.cut_offs([day])
        for name in USUAL:
            row = by_id(report["analysts"]).get(name, {})
            assert row.get("hours_in", 0) == history.hours_in(name, [day])
            assert row.get("hours_of_work", 0) == pytest.approx(history.hours_of_work(name, [day]), abs=0.006)

    weeks = team.trends(zone=ZONE.key)
    assert team.trends(1, ZONE.key) == weeks[1:]
    for week, days in zip(weeks, [range(7), range(7, 14)], strict=True):
        assert week["completed"] == sum(day_of(life.ended) in days for life in history.endings("completed"))
        assert week["due_times_met"] == share(history.due_times(days))
        assert week["cut_offs_met"] == share(history.cut_offs(days))
        busy = [history.hours_of_work(name, days) / hours for name in USUAL if (hours := history.hours_in(name, days))]
        assert (week["busy"]["lowest"], week["busy"]["highest"]) == pytest.approx((min(busy), max(busy)), abs=0.001)
