"""A team's state."""

import pickle
from collections import defaultdict
from typing import Any

from scheduler.team.records import (
    Analyst,
    AnalystEvidence,
    Configuration,
    Done,
    Hand,
    LastSearch,
    Ledger,
    Proposal,
    Refusal,
    Stamps,
    Task,
    TypeEvidence,
    Waiting,
)
from scheduler.team.table import Table
from shared.revision import Deferral
from shared.settings import Settings

ONLY = ""  # the id of the record in a table that holds one


class Team:
    def __init__(self) -> None:
        self.tasks: Table[Task] = Table(Task)
        self.analysts: Table[Analyst] = Table(Analyst)
        self.hands: Table[Hand] = Table(Hand)
        self.done: Table[Done] = Table(Done)
        self.waiting: Table[Waiting] = Table(Waiting)
        self.departed: Table[float] = Table(float)
        self.queues: Table[list[str]] = Table(list[str])
        self.deferred: Table[Deferral] = Table(Deferral)
        self.type_evidence: Table[TypeEvidence] = Table(TypeEvidence)
        self.analyst_evidence: Table[AnalystEvidence] = Table(AnalystEvidence)
        self.proposals: Table[Proposal] = Table(Proposal)
        self.refusals: Table[Refusal] = Table(Refusal)
        self.at_risk: Table[bool] = Table(bool)
        self.configurations: Table[Configuration] = Table(Configuration)
        self.last_searches: Table[LastSearch] = Table(LastSearch)
        self.ledgers: Table[Ledger] = Table(Ledger)
        self.tables: dict[str, Table[Any]] = {
            "task": self.tasks,
            "analyst": self.analysts,
            "hand": self.hands,
            "done": self.done,
            "waiting": self.waiting,
            "departed": self.departed,
            "queue": self.queues,
            "deferred": self.deferred,
            "type-evidence": self.type_evidence,
            "analyst-evidence": self.analyst_evidence,
            "proposal": self.proposals,
            "refusal": self.refusals,
            "at-risk": self.at_risk,
            "configuration": self.configurations,
            "search": self.last_searches,
            "ledger": self.ledgers,
        }
        self.configurations.restore(ONLY, Configuration())
        self.last_searches.restore(ONLY, LastSearch())
        self.ledgers.restore(ONLY, Ledger())

        # History is too large to hold. Before a step, the service loads the parts that its events ask about.
        self.finished: Table[Task] = Table(Task)
        self.seen: set[tuple[str, str]] = set()

        # Changes approved in this batch, which the same step applies.
        self.approved: dict[str, tuple[str | None, str]] = {}

        # Indexes, rebuilt from the tables.
        self.assignee: dict[str, str] = {}
        self.waiting_for: defaultdict[str, set[str]] = defaultdict(set)
        self.done_by: defaultdict[str, dict[str, Done]] = defaultdict(dict)
        self.done_shrank: set[str] = set()
        self.queues.on_replace = self._index_queue
        self.waiting.on_replace = self._index_waiting
        self.done.on_replace = self._index_done

    @property
    def configuration(self) -> Configuration:
        return self.configurations[ONLY]

    @property
    def settings(self) -> Settings:
        return self.configuration.settings

    @property
    def last_search(self) -> LastSearch:
        return self.last_searches[ONLY]

    @property
    def ledger(self) -> Ledger:
        return self.ledgers[ONLY]

    def copy(self) -> "Team":
        """For trying things out. It has no history."""
        records = pickle.loads(pickle.dumps({name: dict(table) for name, table in self.tables.items()}))
        team = Team()
        for name, table in team.tables.items():
            for id_, record in records[name].items():
                table.restore(id_, record)
        return team

    def next_serial(self) -> int:
        self.ledger.serial += 1
        return self.ledger.serial

    def clock(self, wall: float) -> float:
        latest = self.ledger.latest_event_time
        return latest if self.settings.clock == "events" and latest is not None else wall

    def want_search(self, cause: str) -> None:
        self.ledger.search_due = self.ledger.search_due or cause
        self.ledger.search_due_at = self.ledger.applied

    def _index_queue(self, analyst: str, old: list[str] | None, new: list[str] | None) -> None:
        before, after = set(old or ()), set(new or ())
        for task in before - after:
            if self.assignee.get(task) == analyst:
                del self.assignee[task]
        self.assignee.update(dict.fromkeys(after - before, analyst))
        self.tasks.stale |= before ^ after

    def _index_waiting(self, id_: str, old: Waiting | None, new: Waiting | None) -> None:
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


class Moment:
    """When an event happened. One that states no time happened after everything before it."""

    __slots__ = ("at", "comparable", "stated")

    def __init__(self, at: float, stated: bool, comparable: bool = True) -> None:
        self.at, self.stated, self.comparable = at, stated, comparable

    def precedes(self, time: float) -> bool:
        return self.stated and self.at < time

    def claims(self, stamps: Stamps, aspect: str) -> bool:
        """Whether this is the newest word on that aspect. If so, it is stamped."""
        last = stamps.get(aspect, self.at)
        if self.precedes(last):
            return False
        if self.comparable:
            stamps[aspect] = max(self.at, last)
        return True
