import json
from pathlib import Path

import pytest

from scheduler.team.documents import learned_by
from tests.released import snapshot
from worker.service.stepping import take_step
from worker.store.formats.upgrading import FORMAT
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica

STORED = Path(__file__).parents[3] / "released/release-1/stored.jsonl"


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        snapshot.restore(client, STORED)
        yield client


def loaded(redis):
    replica = Replica(redis, "nav")
    replica.refresh()
    return replica


def test_reading_changes_nothing_and_the_first_step_stores_it_all_in_the_new_format(redis):
    before = list(snapshot.commands_that_rebuild(redis))
    reader = loaded(redis)
    assert list(snapshot.commands_that_rebuild(redis)) == before

    writer = loaded(redis)
    take_step(writer)
    reader.refresh()
    assert (loaded(redis).head.format, reader.head.format) == (FORMAT, FORMAT)
    assert loaded(redis).team.tables == reader.team.tables == writer.team.tables


def test_what_was_learned_is_taken_out_of_what_was_configured(redis):
    team = loaded(redis).team
    assert team.configuration.task_types["check"].mean_seconds == 3600 != team.type_in_force("check").mean_seconds
    assert [team.analysts[id_].profile.efficiency for id_ in "ac"] == [{"short": 1.5}, {}]
    assert team.profile_in_force("c").efficiency_at("check") != 0.8


def test_a_managers_cannot_that_learning_had_overruled_is_restored(redis):
    key = loaded(redis).keys.state
    analyst = json.loads(redis.hget(key, "analyst:c"))
    analyst["profile"]["default_efficiency"] = 0
    redis.hset(key, "analyst:c", json.dumps(analyst))

    team = loaded(redis).team
    assert team.profile_in_force("c").efficiency_at("check") == 0
    assert learned_by(team).analysts["c"] == {}
