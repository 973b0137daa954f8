"""A team that release 2 stored goes on under today's rules."""

import json
from pathlib import Path

import pytest

from scheduler.team.state.codec import decode
from scheduler.team.state.records import SearchResult
from tests.released import snapshot
from tests.support.builders import cut_off, reopened
from worker.service.stepping import take_step
from worker.store import inbox
from worker.store.formats.upgrading import FORMAT, upgraded_search_result
from worker.store.history.trail import entries_after
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica

STORED = Path(__file__).parents[3] / "released/release-2/stored.jsonl"


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        snapshot.restore(client, STORED)
        yield client


def after(redis, *events):
    inbox.append(redis, "nav", [json.dumps(each | {"source": "later"}).encode() for each in events])
    take_step(writer := Replica(redis, "nav"))
    reader = Replica(redis, "nav")
    reader.refresh()
    assert (reader.head.format, reader.team.tables) == (FORMAT, writer.team.tables)
    return reader.team


def facts(redis, kind):
    return [
        json.loads(row.body) for entry in entries_after(redis, "nav", "0-0") for row in entry.rows if row.kind == kind
    ]


def test_a_cut_off_that_it_missed_stays_with_its_open_tasks(redis):
    team = after(redis, cut_off("F", 6, hours=1))
    friday, monday = facts(redis, "fund day")
    assert team.due_of(team.tasks["fees"]) == friday["cut_off"] < monday["cut_off"] == team.groups["F"].due


def test_its_completer_can_take_a_task_back_and_that_withdraws_the_life_that_it_noted(redis):
    team = after(redis, reopened("quick", 1.5, analyst="a"))
    noted, withdrawn = (life for life in facts(redis, "life") if life["task"] == "quick")
    assert (withdrawn["void"], withdrawn["began"], withdrawn["ended"]) == (True, noted["began"], noted["ended"])
    assert team.tasks["quick"].returns_to == "a"


def test_an_open_check_takes_its_makers_from_the_new_life_of_its_work(redis):
    assert after(redis).tasks["second"].makers == ("signer",)
    assert after(redis, reopened("cash", 1.5)).tasks["second"].makers == ()


def test_a_search_result_that_it_left_is_read():
    stored = b'{"ticket":7,"applied":3,"assignments":{"ticket":"a"},"found":{}}'
    result = decode(SearchResult, upgraded_search_result(stored))
    assert (result.request, result.assignments) == (7, {"ticket": "a"})
