"""A team that is stepped and archived by the test itself, and all that is stored of it, read with no model."""

import json

import msgspec
import zstandard

from tests.support.builders import arrived, event, pattern, progressed, shift, staffed
from worker.archive.chain import stored_rows, verify
from worker.archive.copying import copy_record
from worker.erasure.erasing import Erasure
from worker.service.search_watchdog import SearchWatchdog
from worker.service.searching import search
from worker.service.stepping import take_step
from worker.store import inbox, last_sheets, tokens
from worker.store.step.replica import Replica
from worker.store.tokens import Role

TRACES = ("Quillon", "Maidenname", "migraine", "Pacific/Chatham", "@example")


class ByHand:
    def __init__(self, redis, archive=None, name="nav"):
        self.redis = redis
        self.archive = archive
        self.name = name

    def send(self, *events, **options):
        raws = [each if isinstance(each, bytes) else json.dumps(each).encode() for each in events]
        inbox.append(self.redis, self.name, raws, **options)
        self.work()

    def work(self):
        replica = Replica(self.redis, self.name)
        take_step(replica)
        while request := replica.team.ledger.search.request:
            search(replica, request.number, SearchWatchdog())
            take_step(replica)
        if self.archive:
            copy_record(self.redis, self.archive, self.name)

    def wait_for(self, condition, or_else):
        if not condition():
            self.work()
            assert condition(), or_else

    def preview(self, analyst, **choices):
        return Erasure(self.redis, self.archive, self.name, analyst, **choices).preview()

    def erase(self, analyst, through=None, **choices):
        return Erasure(through or self.redis, self.archive, self.name, analyst, **choices).carry_out(self.wait_for)

    def rows(self):
        with self.archive.reading() as connection:
            assert verify(connection, self.name).fault is None
            return list(stored_rows(connection, self.name))

    def everything(self):
        stored = in_redis(self.redis)
        for row in self.rows() if self.archive else ():
            stored["archive", row.number] = repr((row.kind, row.task, row.body, row.sender, row.reason))
        return stored

    def traces(self, *words):
        stored = repr(self.everything()).lower()
        return [word for word in words if word.lower() in stored]


def in_redis(redis, pattern="*"):
    """By the last part of each key, and a field or an entry's id."""
    stored = {}
    for key in redis.keys(pattern):
        name = key.decode().removeprefix("evenhand:").removeprefix("{nav}:")
        match redis.type(key):
            case b"hash":
                items = redis.hgetall(key).items()
            case b"stream":
                items = [(id_, _unpacked(fields)) for id_, fields in redis.xrange(key)]
            case b"list":
                items = enumerate(redis.lrange(key, 0, -1))
            case b"zset":
                items = redis.zrange(key, 0, -1, withscores=True)
            case b"string":
                items = [("", redis.get(key))]
            case _:
                items = []
        stored |= {(name, field): repr(value) for field, value in items}
    return stored


def _unpacked(fields):
    for name in fields.keys() & {b"rows", b"effects"}:
        if fields[name].startswith(zstandard.FRAME_HEADER):
            fields[name] = zstandard.decompress(fields[name])
        fields[name] = msgspec.msgpack.decode(fields[name])
    return fields


def a_career(team, who):
    """It leaves them in every kind of key."""
    team.send(
        *staffed(who, "b", learning=True, search_generations=1),
        event("analyst.updated", id=who, name="Zoë Maidenname", preference={"check": 5}),
        event("analyst.updated", id=who, name="Zoë Quillon"),
        pattern(who, {"sun": [["09:00", "10:00"]]}, "Pacific/Chatham"),
        event("group.updated", id="F", owners=[who, "b"]),
        *(arrived(id_, group="F") for id_ in ("made", "declined", "started")),
        arrived("pinned", pinned_to=who, title="Ask Zoë Quillon"),
        arrived("check", checks="made"),
        arrived("barred", not_by=[who]),
    )
    rota = {f"profile::{who}": {"id": who, "name": "Zoë Quillon"}, "profile::b": {"id": "b"}}
    last_sheets.keep_rows(team.redis, team.name, "analysts:", rota, "rota")
    last_sheets.keep_rows(team.redis, team.name, "tasks:", {"barred": {"not_by": [who], "state": "open"}}, "tasks")
    tokens.add(team.redis, team.name, Role.ANALYST, who, "Zoë Quillon")
    tokens.add(team.redis, team.name, Role.ANALYST, who, email="zq@example.invalid")
    team.send(
        event("task.completed", 1, id="made", analyst=who, spent_seconds=1800),
        event("task.declined", 1, id="declined", analyst=who, reason="migraine"),
        progressed("started", who, 0.5, 1),
        progressed("check", who, 0.5, 1),
        progressed("never came", who, hours=1),
        by="zq@example.invalid",
        sender=who,
    )
    team.send(
        "not an event, from Zoë Quillon".encode(),
        event("task.pinned", 1, id="barred", analyst=who),
        event("task.declined", 1, id="declined", analyst=who, withdrawn=True) | {"time": "2026-03-02T09:30:00Z"},
        pattern(who, {"sun": "never"}, "Pacific/Chatham"),
        shift(who, (0, 9), hours=2),
    )
