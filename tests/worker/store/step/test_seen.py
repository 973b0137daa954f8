"""Whose events are duplicates of whose, and which of them an undo means."""

import json
from pathlib import Path

import pytest

from shared.senders import token_sender
from shared.sheets import FILE_SOURCE
from tests.released import snapshot
from tests.support.builders import arrived, event, progressed, staffed
from tests.support.recorded import undone
from worker.service.stepping import take_step
from worker.store import inbox, last_sheets
from worker.store.history import set_aside
from worker.store.history.actions import history_of
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step.replica import Replica

PRODUCER = token_sender("first")
ROTATED = token_sender("second")
STREAM = None  # or a manager
RELEASES = sorted((Path(__file__).parents[3] / "released").glob("release-*"))


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


def apply(redis, *sent):
    """Each sender's event, in one step of a new process."""
    for sender, document in sent:
        inbox.append(redis, "nav", [json.dumps(document).encode()], sender=sender)
    replica = Replica(redis, "nav")
    take_step(replica)
    return replica.team


def held(task, **envelope):
    return event("task.held", id=task) | {"id": "shared"} | envelope


def on_hold(team):
    return {task.id for task in team.tasks.values() if task.hold}


def open_with_tasks(redis):
    apply(redis, *((STREAM, each) for each in (*staffed("a", "b"), *map(arrived, "xyz"))))


@pytest.mark.parametrize("is_one_step", [True, False])
@pytest.mark.parametrize(
    ("first", "second", "is_duplicate"),
    [
        ("a", PRODUCER, False),
        ("a", STREAM, False),
        ("a", "b", False),
        (PRODUCER, "a", False),
        ("a", "a", True),
        (PRODUCER, ROTATED, True),
        (PRODUCER, STREAM, True),
        (STREAM, PRODUCER, True),
    ],
)
def test_an_analysts_ids_are_their_own(redis, first, second, is_duplicate, is_one_step):
    open_with_tasks(redis)
    sent = [(first, held("x")), (second, held("y"))]
    if not is_one_step:
        apply(redis, sent.pop(0))
    team = apply(redis, *sent)
    assert (team.ledger.counts.duplicates, "y" in on_hold(team)) == (is_duplicate, not is_duplicate)


def test_an_event_that_waited_takes_only_its_senders_id(redis):
    open_with_tasks(redis)
    early = progressed("late", "a") | {"id": "shared"}
    apply(redis, ("a", early))
    apply(redis, (PRODUCER, arrived("late")))
    team = apply(redis, (PRODUCER, held("x")), ("a", early))
    assert (team.ledger.counts.duplicates, on_hold(team), team.tasks["late"].holder) == (1, {"x"}, "a")


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_what_an_earlier_release_saw_is_a_duplicate_from_anyone(server, redis, release):
    with server.client() as client:
        snapshot.restore(client, release / "stored.jsonl")
    old = json.loads(redis.xrange(Keys("nav").events)[1][1][b"event"])
    before = inbox.status(redis, "nav").duplicates
    apply(redis, ("a", old))  # in the step that upgrades the team
    assert apply(redis, ("b", old), (PRODUCER, old)).ledger.counts.duplicates == before + 3
    apply(redis, (PRODUCER, held("x")))
    assert apply(redis, ("a", held("y"))).ledger.counts.duplicates == before + 3


@pytest.mark.parametrize("envelope", [{}, {"undoid": "batch"}])
@pytest.mark.parametrize(
    ("senders", "undoer", "whose", "left"),
    [
        (["a", "b", PRODUCER], "a", None, "yz"),
        (["a", "b", PRODUCER], PRODUCER, None, "xy"),
        (["a", "b", PRODUCER], STREAM, None, "xy"),
        (["a", "b", PRODUCER], STREAM, "b", "xz"),
        (["a", "b", PRODUCER], PRODUCER, "b", "xyz"),
        (["a"], STREAM, None, ""),
        (["a"], "b", None, "x"),
        (["a"], PRODUCER, None, "x"),
        (["a", "b"], STREAM, None, "xy"),
    ],
)
def test_an_undo_takes_back_one_senders_event(redis, envelope, senders, undoer, whose, left):
    open_with_tasks(redis)
    for sender, task in zip(senders, "xyz", strict=False):
        apply(redis, (sender, held(task, **envelope)))
    undo = undone(held("x", **envelope))
    undo["data"]["analyst"] = whose
    assert on_hold(apply(redis, (undoer, undo))) == set(left)
    if senders == ["a", "b"]:
        assert "give analyst" in set_aside.listed(redis, "nav", "ignored", "0-0", 1)[0].reason


def test_the_history_gives_an_undo_that_means_just_that_event(redis):
    open_with_tasks(redis)
    apply(redis, (PRODUCER, held("x")), ("a", held("y")))
    latest = history_of(redis, "nav", 1).actions[0]
    assert on_hold(apply(redis, (STREAM, event("event.undone", **latest.undo.model_dump())))) == {"x"}


def test_an_analyst_cannot_take_back_a_files_rows_by_using_its_name(redis):
    open_with_tasks(redis)
    as_the_file = {"source": FILE_SOURCE, "undoid": "file"}
    apply(redis, (STREAM, held("x", **as_the_file)))
    last_sheets.keep_rows(redis, "nav", "tasks:", {"x": {"on_hold": True}}, "file")
    team = apply(redis, ("a", own := held("y", **as_the_file)), ("a", undone(own)))
    assert (on_hold(team), list(last_sheets.last_sheet(redis, "nav", "tasks:").rows)) == ({"x"}, ["x"])
