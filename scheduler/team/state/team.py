"""A team's state."""

from collections import defaultdict
from typing import Any, TypeVar

from scheduler.learning.from_completions import AnalystEvidence, TypeEvidence
from scheduler.model.hard_rules import HardRules
from scheduler.team.state.arrivals import Quarter
from scheduler.team.state.edits import Effects, EventName
from scheduler.team.state.facts import Fact, FundDay
from scheduler.team.state.ledger import Ledger
from scheduler.team.state.records import (
    AnalystState,
    Approval,
    Breach,
    Configuration,
    Departure,
    Done,
    GroupState,
    Hand,
    LastSearch,
    PendingProposal,
    Refusal,
    RemovedGroup,
    StaleCheck,
    Unstarted,
    WaitingEvent,
)
from scheduler.team.state.table import EditLog, Table
from scheduler.team.state.task_index import TaskIndex
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.working_time import WorkingTime
from shared.personal import Holds, Key
from shared.problem import Profile, TaskType
from shared.revision import Deferral
from shared.settings import Settings
from shared.task import prerequisites_of
from shared.units import HOUR

R = TypeVar("R")
ONLY = ""  # the id of the record in a table that holds one
_NO_GROUP = GroupState()
_TaskId = Key[str]


class Team:
    def __init__(self) -> None:
        self.tables: dict[str, Table[Any]] = {}  # by the name that they are stored under
        self.ids_hold: dict[str, Holds] = {}  # what each table's ids are, for an erasure
        self.edit_log = EditLog()

        # What people and their tools said. An undo reaches these, and what was learned.
        self.configurations = self._undoable("configuration", Configuration, Holds.PLAIN)
        self.analysts = self._undoable("analyst", AnalystState, Holds.OWNER)
        self.departed = self._undoable("departed", Departure, Holds.OWNER)
        self.tasks = self._undoable("task", TaskState, Holds.KEY)  # the open ones
        self.groups = self._undoable("group", GroupState, Holds.KEY)
        self.removed_groups = self._undoable("removed-group", RemovedGroup, Holds.KEY)
        self.breaches = self._undoable("breach", Breach, Holds.KEY)  # by task
        self.hands = self._undoable("hand", Hand, Holds.OWNER)
        self.done = self._undoable("done", Done, Holds.PLAIN)
        self.waiting = self._undoable("waiting", WaitingEvent, Holds.PLAIN)
        self.refusals = self._undoable("refusal", Refusal, Holds.KEY)
        self.proposals = self._undoable("proposal", PendingProposal, Holds.PLAIN)

        # What was learned.
        self.hold_lengths = self._undoable("hold-lengths", list[float], Holds.PLAIN)
        self.type_evidence = self._undoable("type-evidence", TypeEvidence, Holds.KEY)
        self.learned_types = self._undoable("learned-type", TaskType, Holds.KEY)
        self.analyst_evidence = self._undoable("analyst-evidence", AnalystEvidence, Holds.OWNER)

        # What follows from those.
        self.stale_checks = self._table("stale-check", StaleCheck, Holds.KEY)
        self.arrivals = self._table("arrivals", Quarter, Holds.PLAIN)
        self.working_times = self._table("working-time", WorkingTime, Holds.PLAIN)

        # What the plan decided.
        self.queues = self._table("queue", list[Key[str]], Holds.OWNER)
        self.deferred = self._table("deferred", Deferral, Holds.KEY)
        self.unstarted = self._table("unstarted", Unstarted, Holds.OWNER)
        self.up_next = self._table("up-next", _TaskId, Holds.OWNER)  # what the look-ahead chose for them to start
        self.fund_offsets = self._table("fund-offset", float, Holds.KEY)  # seconds it is put sooner or later
        self.last_searches = self._table("search", LastSearch, Holds.PLAIN)
        self.ledgers = self._table("ledger", Ledger, Holds.PLAIN)

        self.configurations.restore(ONLY, b"{}")
        self.working_times[ONLY] = WorkingTime()
        self.last_searches[ONLY] = LastSearch()
        self.ledgers[ONLY] = Ledger()

        # History is too large to hold. Before a step, the service loads the parts that its events ask about.
        self.finished: Table[TaskState] = Table("finished", TaskState, self.edit_log)
        self.seen: set[EventName] = set()
        self.effects = Effects()

        # These last for one step.
        self.approvals: list[Approval] = []
        self.put_back: dict[str, str | None] = {}  # tasks that an undo returns to the queue that they were in, or none
        self.facts: list[Fact] = []

        # Indexes, rebuilt from the tables.
        self.assignee: dict[str, str] = {}
        self.reassigned: set[str] = set()  # tasks whose assignee the mirror has yet to catch up with
        self.open_parts: dict[str, set[str]] = {}  # by each task that they were split from
        self.dependents = TaskIndex()  # by prerequisite, which may be open, over or yet to arrive
        self.members = TaskIndex()  # by group
        self.waiting_for: defaultdict[str, set[str]] = defaultdict(set)
        self.done_by: defaultdict[str, dict[str, Done]] = defaultdict(dict)
        self.done_shrank: set[str] = set()
        self.tasks.on_replace = self._index_task
        self.queues.on_replace = self._index_queue
        self.waiting.on_replace = self._index_waiting
        self.done.on_replace = self._index_done

    @property
    def configuration(self) -> Configuration:
        return self.configurations[ONLY]

    @property
    def settings(self) -> Settings:
        return self.configurations[ONLY].settings

    @property
    def working_time(self) -> WorkingTime:
        return self.working_times[ONLY]

    @property
    def last_search(self) -> LastSearch:
        return self.last_searches[ONLY]

    @property
    def ledger(self) -> Ledger:
        return self.ledgers[ONLY]

    @property
    def now(self) -> float:
        """At the last step."""
        return self.ledger.clock.now

    @property
    def rest(self) -> float:
        """The seconds between windows that end a shift."""
        return self.settings.rest_hours * HOUR

    @property
    def revision(self) -> int:
        return self.ledger.published.revision

    @property
    def pending_proposal(self) -> PendingProposal | None:
        return self.proposals.get(self.ledger.review.pending or "")

    def time_at(self, wall: float) -> float:
        """By the team's own clock."""
        latest = self.ledger.counts.latest_event_time
        return latest if self.settings.clock == "events" and latest is not None else wall

    def types_in_force(self) -> dict[str, TaskType]:
        return self.configuration.task_types | self.learned_types

    def type_in_force(self, name: str) -> TaskType | None:
        return self.learned_types.get(name) or self.configuration.task_types.get(name)

    def profile_in_force(self, analyst: str) -> Profile:
        profile = self.analysts[analyst].profile
        evidence = self.analyst_evidence.get(analyst)
        if evidence is None:
            return profile
        return profile.model_copy(update={"efficiency": profile.efficiency | evidence.efficiency})

    def group_of(self, task: TaskState) -> GroupState:
        return self.groups.get(task.group, _NO_GROUP) if task.group else _NO_GROUP

    def day_of(self, task: TaskState) -> FundDay | None:
        return task.day or self.group_of(task).day

    def due_of(self, task: TaskState) -> float | None:
        if task.due is None and task.group and (day := self.day_of(task)):
            return day.cut_off
        return task.due

    def known(self, id_: str) -> TaskState | None:
        return self.tasks.get(id_) or self.finished.get(id_)

    def is_open(self, id_: str) -> bool:
        return id_ in self.tasks or id_ in self.open_parts

    def is_held_up(self, task: TaskState, prerequisite: str) -> bool:
        """Whether a prerequisite that has ended still keeps it waiting, because a check is stale."""
        if prerequisite == task.checks and task.id in self.stale_checks:
            return True
        return any(prerequisite in (id_, *stale.part_of) for id_, stale in self.stale_checks.items())

    def is_waited_for(self, *ids: str) -> bool:
        return any(id_ in self.dependents for id_ in ids)

    def tasks_of(self, group: str) -> list[TaskState]:
        return [self.tasks[id_] for id_ in sorted(self.members.get(group, ()))]

    def who_has(self, task: TaskState) -> str | None:
        """Or who had it last."""
        return task.holder or self.assignee.get(task.id) or task.returns_to or task.pinned_to or task.last_assignee

    def hard_rules_of(self, task: TaskState) -> HardRules:
        """A manager's pin outweighs a decline, and nothing else."""
        declined_by = tuple(analyst for analyst in task.declined_by if analyst != task.pinned_to)
        return HardRules(task.makers, task.not_by, task.requires + self.group_of(task).requires, declined_by)

    def parts_of(self, id_: str) -> list[TaskState]:
        """The open parts of a split task, however often they were split in turn."""
        if id_ not in self.open_parts:
            return []
        return sorted((self.tasks[part] for part in self.open_parts[id_]), key=lambda part: part.serial)

    def silent_holder_of(self, task: TaskState) -> str | None:
        """Where nobody reports starts, the head of a queue is as good as in hand."""
        analyst = self.assignee.get(task.id)
        if analyst is None or self.ledger.counts.reports_starts:
            return None
        return analyst if self.queues[analyst][0] == task.id else None

    def touch(self, task: TaskState) -> None:
        """After changing a task that may be open or finished."""
        if task.ending:
            self.finished.touch(task.id)
        else:
            self.tasks.touch(task.id)

    def copy(self) -> "Team":
        """For trying things out. It has no history."""
        team = Team()
        for name, table in self.tables.items():
            for id_ in table:
                team.tables[name].restore(id_, table.encoded(id_))
        return team

    def take_serial(self) -> int:
        ledger = self.ledgers[ONLY]
        ledger.serial += 1
        return ledger.serial

    def _undoable(self, name: str, record_type: type[R], ids_hold: Holds) -> Table[R]:
        return self._table(name, record_type, ids_hold, self.edit_log)

    def _table(self, name: str, record_type: type[R], ids_hold: Holds, edit_log: EditLog | None = None) -> Table[R]:
        table: Table[R] = Table(name, record_type, edit_log)
        self.tables[name] = table
        self.ids_hold[name] = ids_hold
        return table

    def _index_task(self, id_: str, old: TaskState | None, new: TaskState | None) -> None:
        if self.dependents or (new and (new.after or new.checks)):
            self.dependents.file(id_, prerequisites_of(new) if new else ())
        if self.members or (new and new.group):
            self.members.file(id_, (new.group,) if new and new.group else ())
        if old and old.part_of:
            for whole in old.part_of:
                self.open_parts[whole].discard(id_)
                if not self.open_parts[whole]:
                    del self.open_parts[whole]
        if new and new.part_of:
            for whole in new.part_of:
                self.open_parts.setdefault(whole, set()).add(id_)

    def _index_queue(self, analyst: str, old: list[str] | None, new: list[str] | None) -> None:
        before = set(old or ())
        after = set(new or ())
        for task in before - after:
            if self.assignee.get(task) == analyst:
                del self.assignee[task]
        self.assignee.update(dict.fromkeys(after - before, analyst))
        self.reassigned |= before ^ after

    def _index_waiting(self, id_: str, old: WaitingEvent | None, new: WaitingEvent | None) -> None:
        if old:
            self.waiting_for[old.needs].discard(id_)
            if not self.waiting_for[old.needs]:
                del self.waiting_for[old.needs]
        if new:
            self.waiting_for[new.needs].add(id_)

    def _index_done(self, id_: str, old: Done | None, new: Done | None) -> None:
        if old:
            del self.done_by[old.analyst][id_]
            self.done_shrank.add(old.analyst)
        if new:
            self.done_by[new.analyst][id_] = new
