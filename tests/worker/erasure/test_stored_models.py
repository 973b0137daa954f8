"""Nothing can be stored without an erasure knowing what it holds. docs/contributing.md says what to do if one fails."""

from dataclasses import dataclass
from typing import get_args

import msgspec
import pytest
from pydantic import create_model

from scheduler.team.state.compact import compact
from shared.fields import Id, Ids, Text
from shared.personal import Holds, Key, Person, Private
from shared.problem import Profile
from shared.task import NewTask
from worker.erasure import redis_keys, stored_models
from worker.erasure.identity import Identity
from worker.erasure.scrubbing import Scrubber
from worker.erasure.shapes import shape_of, texts_in
from worker.erasure.walker import NESTED
from worker.store.history.rows import Kind
from worker.store.redis.keys import Keys


def unmarked(*shapes):
    return {(model, field) for shape in shapes for model, field, holds in texts_in(shape) if holds is None}


def test_every_stored_text_is_marked_with_what_it_holds():
    assert unmarked(*stored_models.EVERY_SHAPE) == set()


def test_every_nested_document_has_a_way_to_be_read():
    texts = (text for shape in stored_models.EVERY_SHAPE for text in texts_in(shape))
    assert {(model, field) for model, field, holds in texts if holds is Holds.NESTED} == NESTED.keys()


def test_every_key_and_every_kind_of_row_is_provided_for():
    listed = [*redis_keys.HASHES, *redis_keys.STREAMS, *redis_keys.DROPPED, *redis_keys.IMPERSONAL]
    dealt_with_apart = ["erasures", "_rows_before", "_replies"]
    assert sorted(listed + dealt_with_apart) == sorted(vars(Keys("nav")))
    assert stored_models.BODIES.keys() == set(get_args(Kind))


@dataclass
class Notice:
    to: str


@pytest.mark.parametrize("annotation", [Id, Ids, Text | None, dict[Key[Id], str], dict[Id, float], list[Notice]])
def test_a_new_text_with_no_mark_is_found(annotation):
    grown = create_model("Grown", __base__=NewTask, added=(annotation, None))
    for model in (grown, compact(grown), msgspec.defstruct("Fact", [("added", annotation)])):
        assert unmarked(shape_of(model)) in ({(model, "added")}, {(Notice, "to")})


def test_one_mark_is_all_that_a_new_field_needs():
    scrubber = Scrubber(Identity("ann"), "gone")
    task = create_model("Task", __base__=NewTask, trainers=(Person[Ids], ()), note=(Private[Text] | None, None))
    stored = {"id": "ann", "trainers": ["ann", "bo"], "note": "slow"}
    assert scrubber.value(shape_of(compact(task)), stored) == stored | {"trainers": ["gone", "bo"]}
    assert scrubber.value(shape_of(task), {"pinned_to": "ann", "note": "slow"}) == {"pinned_to": "gone"}

    profile = create_model("Person", __base__=Profile, attributes=(Key[dict[Id, Text]], {}))
    for id_, left in (("ann", {"id": "gone"}), ("bo", {"id": "bo", "attributes": {"site": "Cork"}})):
        assert scrubber.value(shape_of(profile), {"id": id_, "attributes": {"site": "Cork"}}) == left
