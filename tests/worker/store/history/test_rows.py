"""A large step's rows are stored compressed, and nobody who reads them need know."""

import json

import pytest
import zstandard

from tests.support.builders import arrived, event, progressed, staffed
from tests.support.erasures import ByHand
from worker.service.stepping import take_step
from worker.store import inbox
from worker.store.history.trail import entries_after
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step.replica import Replica

WHO = "leaver.7"


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


@pytest.fixture
def sent(redis):
    """The events of one large step."""
    documents = [*staffed(WHO, "b"), event("analyst.updated", id=WHO, name="Ada Quillon")]
    for number in range(100):
        id_ = f"t{number}"
        documents += arrived(id_), progressed(id_, WHO, 0.5), event("task.completed", id=id_, analyst=WHO)
    raws = [json.dumps(document).encode() for document in documents]
    inbox.append(redis, "nav", raws)
    take_step(Replica(redis, "nav"))
    [(_, entry)] = redis.xrange(Keys("nav").record)
    assert entry[b"rows"].startswith(zstandard.FRAME_HEADER)
    return raws


def rows_in(redis):
    return [row for entry in entries_after(redis, "nav", "0-0") for row in entry.rows]


def test_a_compressed_entry_reads_back_whole(redis, sent):
    rows = rows_in(redis)
    assert [row.body for row in rows if row.kind == "event"] == sent
    assert [json.loads(row.body)["task"] for row in rows if row.kind == "life"] == [f"t{n}" for n in range(100)]


def test_an_erasure_reaches_into_a_compressed_entry_and_keeps_its_rows(redis, sent):
    before = rows_in(redis)
    assert WHO in repr(before)
    assert "Quillon" in repr(before)

    pseudonym = ByHand(redis).erase(WHO).pseudonym

    after = rows_in(redis)
    assert WHO not in repr(after)
    assert "Quillon" not in repr(after)
    assert [(row.kind, row.time, row.task) for row in after[: len(before)]] == [
        (row.kind, row.time, row.task) for row in before
    ]
    assert {json.loads(row.body)["analyst"] for row in after if row.kind == "life"} == {pseudonym}
