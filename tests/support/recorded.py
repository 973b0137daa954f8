"""A stepped team that is kept as the service keeps one, so that it has a history and reports.

Finished tasks are out of memory unless a batch asks for them, and a report sees only the rows that touch its days.
"""

import json
from datetime import date
from zoneinfo import ZoneInfo

import msgspec

from scheduler.reports.day_report import report_of, span_of
from scheduler.reports.fact_columns import with_margins
from scheduler.reports.present import Facts, names_in, present_of
from scheduler.reports.trends import first_monday, trends_of
from scheduler.team.documents import learned_by
from scheduler.team.recall import recall_tasks
from scheduler.team.state.facts import Attendance, FundDay, Life
from shared.events import parse_event
from shared.fields import midnight
from tests.support.builders import MORNING, event
from tests.support.stepped import SteppedTeam
from worker.archive.task_history import history_from
from worker.store.history.trail import rows_of


def undone(taken_back, hours=None):
    return event("event.undone", hours, source=taken_back["source"], id=taken_back.get("undoid", taken_back["id"]))


class RecordedTeam(SteppedTeam):
    def __init__(self, *events):
        self.rows = []
        self._finished = {}
        super().__init__(*events)

    @property
    def state(self):
        return self.mirror.team

    def step(self, *events, **options):
        team = self.state
        team.edit_log.take()
        team.finished.unload()
        recall_tasks(team, [parse_event(json.dumps(each).encode()) for each in events], self._load)
        taken = super().step(*events, **options)
        for id_ in team.finished.unsaved:
            self._finished[id_] = team.finished.encoded(id_)
        team.finished.unsaved.clear()
        self.rows += rows_of(team, taken, "{}")
        return taken

    def undo(self, taken_back, hours=None):
        return self.outcome(undone(taken_back, hours))

    def task(self, id_):
        return self.state.tasks.get(id_) or self.state.finished.decoded(self._finished.get(id_))

    def all_tasks(self):
        return {id_: task for id_ in sorted({*self.state.tasks, *self._finished}) if (task := self.task(id_))}

    def learned(self):
        return learned_by(self.state).model_dump()

    def report(self, day=0, zone="UTC"):
        """That many days after the first."""
        day = date.fromordinal(MORNING.toordinal() + day)
        facts = self._facts(span_of(day, ZoneInfo(zone)))
        return report_of(present_of(self.state, self.state.now), facts, day, ZoneInfo(zone)).model_dump(mode="json")

    def trends(self, weeks=12, zone="UTC"):
        now = self.state.now
        facts = self._facts((midnight(first_monday(now, weeks, ZoneInfo(zone)), ZoneInfo(zone)), now))
        return trends_of(present_of(self.state, now), facts, weeks, ZoneInfo(zone)).model_dump(mode="json")["weeks"]

    def history(self, task):
        return history_from([row for row in self.rows if row.task == task], names_in(self.state))

    def _load(self, ids):
        for id_ in ids:
            if self._finished.get(id_):
                self.state.finished.restore(id_, self._finished[id_])

    def _facts(self, span):
        start, end = with_margins(span)
        rows = [row for row in self.rows if row.began is not None and row.began <= end and row.time >= start]

        def of(kind, fact_type):
            return [msgspec.json.decode(row.body, type=fact_type) for row in rows if row.kind == kind]

        return Facts(lives=of("life", Life), attendance=of("attendance", Attendance), days=of("fund day", FundDay))
