"""What is kept for undoing: it is found again by any process, and goes after its hour."""

import json
import random

import pytest

from scheduler.team.search_requests import SearchRequests
from shared import limits
from tests.support.builders import arrived, completed, event, staffed
from tests.support.histories import any_event, opening
from tests.support.recorded import undone
from tests.support.stepped import SteppedTeam
from worker.service.stepping import take_step
from worker.store import inbox
from worker.store.history import set_aside
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step import effects
from worker.store.step.replica import Replica

KEYS = Keys("nav")


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


def apply(redis, *events, replica=None):
    inbox.append(redis, "nav", [json.dumps(each).encode() for each in events])
    replica = replica or Replica(redis, "nav")
    take_step(replica)
    return replica.team


def stored(team):
    """But for the records that have the wall clock in them."""
    tables = {name: table for name, table in team.tables.items() if name not in ("ledger", "waiting", "working-time")}
    return {(name, id_): json.loads(table.encoded(id_)) for name, table in tables.items() for id_ in table}


def reasons(redis):
    return [each.reason for each in set_aside.listed(redis, "nav", "ignored", "0-0", 100)]


@pytest.mark.parametrize("seed", range(3))
def test_processes_that_take_turns_undo_as_one_that_remembers_everything(redis, monkeypatch, seed):
    monkeypatch.setattr(SearchRequests, "is_holding_back", False)  # which goes by the wall clock
    chance = random.Random(seed)
    replicas = [Replica(redis, "nav"), Replica(redis, "nav"), None]
    remembering = SteppedTeam()
    remembering.ledger.clock.now = 0  # as before a first step
    sent = []
    batch = opening()
    for number in range(60):
        team = apply(redis, *batch, replica=chance.choice(replicas))
        remembering.step(*batch)
        assert stored(team) == stored(remembering.mirror.team)
        batch = []
        for _ in range(chance.randint(1, 3)):
            if sent and chance.random() < 0.3:
                batch.append(undone(chance.choice(sent[-6:]), number / 20))
            else:
                sent.append(any_event(chance, number / 20) | chance.choice([{}, {"undoid": f"file-{number // 3}"}]))
                batch.append(sent[-1])
    assert team.ledger.counts.ignored == remembering.ledger.counts.ignored


def test_an_event_that_waited_is_undone_with_what_it_did_before_and_after(redis):
    done = completed("x", "newcomer")
    apply(redis, *staffed("a"), arrived("x"), done)
    assert apply(redis, event("analyst.updated", id="newcomer")).done
    team = apply(redis, undone(done))
    assert (list(team.tasks), team.done, team.tasks["x"].worked_by) == (["x"], {}, ())


def test_they_go_after_their_hour(redis, monkeypatch):
    apply(redis, *staffed("a"), first := arrived("x") | {"undoid": "file"})
    monkeypatch.setattr(effects, "_KEPT", -60)
    apply(redis, event("plan.requested"))
    assert redis.xlen(KEYS.effects) == 0
    monkeypatch.undo()
    apply(redis, arrived("y") | {"undoid": "file"})
    assert sorted(apply(redis, undone(first)).tasks) == ["x", "y"]
    assert "over an hour old" in reasons(redis)[0]


def test_a_batch_that_changes_too_much_to_keep_is_not_undone_in_part(redis, monkeypatch):
    apply(redis, *staffed("a"), *map(arrived, "xyz"))
    monkeypatch.setattr(limits, "UNDO_BYTES", 150)
    edits = [event("task.updated", id=task, priority=1) | {"undoid": "all"} for task in "xyz"]
    team = apply(redis, *edits, undone(edits[0]))
    assert {task.priority for task in team.tasks.values()} == {1}
    assert "more changes than can be kept" in reasons(redis)[0]
