"""Producers and a reader that write down what they were told, and trust nothing that the service says of itself."""

import json
import random
import threading
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import datetime

import httpx
import redis

from tests.support.archives import archived_rows, assert_equals_the_streams
from tests.support.builders import arrived, assignees, at, by_id, event, progressed
from tests.support.processes import until

ANALYSTS = list("abcdef")
_PATIENCE = 90


def when(document):
    return datetime.fromisoformat(document["time"])


class Producer:
    """One team's events, each later than the last, with the effect that each should have."""

    def __init__(self, team, seed, uses_xadd):
        self.team = team
        self.acknowledged = {}
        self.expected = {"ignored": set(), "rejected": set()}
        self.titles = {}  # of the open tasks
        self.decided = {}
        self.is_absent = False
        self._dice = random.Random(seed)
        self._uses_xadd = uses_xadd
        self._hours = 0
        self._lock = threading.Lock()

    def send(self, document, stale=False):
        with self._lock:
            self._hours += 1e-4
            document = document | {"time": at(0 if stale else self._hours)}
            for _ in range(2 if self._dice.random() < 0.1 else 1):
                until(lambda: self._is_acknowledged(document), _PATIENCE)
            self.acknowledged[document["id"]] = document
            return document

    def send_one(self):
        dice = self._dice
        roll = dice.random()
        undecided = [task for task in self.titles if task not in self.decided]
        if roll < 0.03 and self.titles:
            clash = arrived(dice.choice(list(self.titles)), type="short")
            self.expected["rejected"].add(self.send(clash)["id"])
        elif roll < 0.06:
            self._come_or_go()
        elif roll < 0.12 and self.titles:
            self._retitle(dice.choice(list(self.titles)))
        elif roll < 0.34 and undecided:
            self._decide(dice.choice(undecided), dice.choice(ANALYSTS[1:]))
        elif len(self.titles) > dice.randrange(20, 60):
            task = dice.choice(list(self.titles))
            self.send(event("task.completed", id=task))
            del self.titles[task]
        else:
            task = f"t{len(self.acknowledged)}"
            self.send(arrived(task, priority=dice.randint(1, 3), precision=dice.random()))
            self.titles[task] = None

    def audit(self):
        team = self.team
        plan = team.checked_plan()
        status = team.get("status")
        self._audit_outcomes(status)
        self._audit_effects(plan, team.get("problem"))
        self._audit_revisions()
        self._audit_the_archive()
        return {"events": len(self.acknowledged), "decisions": len(self.decided)} | status

    def _come_or_go(self):
        self.send(event("analyst.returned" if self.is_absent else "analyst.absent", id=ANALYSTS[0]))
        self.is_absent = not self.is_absent

    def _retitle(self, task):
        self.titles[task] = f"title {len(self.acknowledged)}"
        self.send(event("task.updated", id=task, title=self.titles[task]))
        overtaken = self.send(event("task.updated", id=task, title="out of date"), stale=True)
        self.expected["ignored"].add(overtaken["id"])

    def _decide(self, task, analyst):
        decision = self._dice.choice([event("task.pinned", id=task, analyst=analyst), progressed(task, analyst, 0.2)])
        self.decided[task] = analyst, when(self.send(decision))

    def _is_acknowledged(self, document):
        with suppress(redis.RedisError):
            if self._uses_xadd and int(document["id"]) % 2:
                self.team.add(document)
                return True
            status = self.team.post(document).status_code
            assert status in (202, 503)
            return status == 202
        return False

    def _events_in(self, stream):
        return [json.loads(entry[b"event"]) for _, entry in self.team.service.redis.xrange(self.team.key(stream))]

    def _audit_outcomes(self, status):
        stored, rejected, ignored = (
            Counter(document["id"] for document in self._events_in(stream))
            for stream in ("events", "rejected", "ignored")
        )
        assert stored.keys() == self.acknowledged.keys(), stored.keys() ^ self.acknowledged.keys()
        assert rejected == {id_: stored[id_] for id_ in self.expected["rejected"]}
        assert ignored == dict.fromkeys(self.expected["ignored"], 1)
        assert (status["applied"], status["ignored"]) == (len(stored) - len(rejected), len(ignored))
        assert status["duplicates"] == stored.total() - rejected.total() - status["applied"]
        assert status["waiting"] == 0

    def _audit_effects(self, plan, problem):
        """None is applied in name only."""
        assert {task["id"]: task.get("title") for task in problem["tasks"]} == self.titles
        assert (by_id(problem["analysts"])[ANALYSTS[0]]["available_seconds"] == 0) == self.is_absent
        given = assignees(plan)
        assert given.keys() == self.titles.keys()
        assert all(given[task] == analyst for task, (analyst, _) in self.decided.items() if task in given)
        decisions = Counter(
            document["type"]
            for id_, document in self.acknowledged.items()
            if document["type"].endswith(("pinned", "updated", "absent", "returned"))
            and id_ not in self.expected["ignored"]
        )
        actions = self.team.service.redis.xrange(self.team.key("actions"))
        listed = Counter(json.loads(entry[b"action"])["type"] for _, entry in actions)
        assert {kind: listed[kind] for kind in decisions} == decisions

    def _audit_the_archive(self):
        service = self.team.service
        rows = archived_rows(service.redis, service.archive, self.team.name)
        assert_equals_the_streams(rows, service.redis, self.team.name)
        assert [row.body for row in rows if row.kind == "gap"] == []
        outcomes = defaultdict(list)
        for row in rows:
            if row.kind == "event":
                outcomes[json.loads(row.body)["id"]].append(row.outcome)
        assert outcomes.keys() == self.acknowledged.keys()
        for id_, (first, *repeats) in outcomes.items():
            assert first == next((name for name, ids in self.expected.items() if id_ in ids), "applied")
            assert set(repeats) <= {"rejected" if first == "rejected" else "duplicate"}

    def _audit_revisions(self):
        """None went against a pin or a start."""
        given = {}
        for revised in self._events_in("allocations"):
            given |= {change["task"]: change["to"] for change in revised["data"]["changes"]}
            given = {task: analyst for task, analyst in given.items() if analyst}
            for task in given.keys() & self.decided.keys():
                analyst, since = self.decided[task]
                assert when(revised) < since or given[task] == analyst


def audit_deliveries(calls, team):
    """No id names two bodies, and a reader is told of every gap. Returns how many times it was told."""

    def newest_is_delivered():
        with suppress(httpx.HTTPStatusError):
            return calls and json.loads(calls[-1]["body"])["data"].get("revision") == team.get("status")["revision"]

    until(newest_is_delivered, _PATIENCE)
    bodies = defaultdict(set)
    have = 0
    resyncs = 0
    for call in calls:
        document = json.loads(call["body"])
        bodies["webhook", call["headers"]["webhook-id"]].add(call["body"])
        bodies["event", document["id"]].add(call["body"])
        if document["type"].endswith("resync"):
            resyncs += 1
            have = document["data"]["continues_after"]
        else:
            assert document["data"]["revision"] <= have + 1
            have = document["data"]["revision"]
    assert [id_ for id_, named in bodies.items() if len(named) > 1] == []
    return resyncs
