"""A process keeps its latest teams up to date while others step them."""

import json

import pytest

from tests.support.builders import arrived, event, staffed
from worker.service.stepping import take_step
from worker.store import inbox, teams
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica, Replicas


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


def apply(replica, *events):
    inbox.append(replica.redis, replica.name, [json.dumps(one).encode() for one in events])
    assert take_step(replica)
    return replica


def test_the_four_latest_teams_follow_what_another_process_does(redis):
    replicas = Replicas(redis)
    ours = {name: apply(replicas.get(name), *staffed("a"), arrived("x")) for name in "pqrst"}
    replicas.get("p")  # so q is the one that was used longest ago
    theirs = {name: apply(Replica(redis, name), arrived("y"), event("task.completed", id="x")) for name in ours}

    replicas.keep_warm()

    assert list(ours["q"].team.tasks) == ["x"]
    for name in "prst":
        replica = ours[name]
        assert replica.head.version == theirs[name].head.version
        assert replica.team.tasks == theirs[name].team.tasks
        assert replica.team.done == theirs[name].team.done
        assert not replica.team.tasks.stale  # the mirror has caught up too
    assert apply(ours["p"], arrived("z")).team.assignee == {"y": "a", "z": "a"}


def test_a_deleted_team_is_forgotten_and_not_brought_back(redis):
    replicas = Replicas(redis)
    replica = apply(replicas.get("nav"), *staffed("a"), arrived("x"))
    teams.delete(redis, "nav")

    replicas.keep_warm()

    assert not replica.team.tasks
    assert not redis.exists(replica.keys.head, replica.keys.state)
