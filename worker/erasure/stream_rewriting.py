"""An entry cannot be changed, so a stream is copied with the same ids, and the copy then takes its place."""

from bisect import bisect_left
from collections.abc import Callable

from shared.errors import Unavailable
from shared.units import DAY
from worker.erasure.progress import Turn
from worker.store.redis.commands import Entry, Fields, Pipeline
from worker.store.redis.connection import position
from worker.store.redis.streams import entries_of

_AT_ONCE = 500
_TRIES = 10


class _OutOfStep(Exception):
    """An entry was deleted after it was copied, or the copy was evicted."""


def rewrite_stream(turn: Turn, key: str, rewritten: Callable[[Entry], Fields]) -> int:
    """Returns how many entries changed."""
    for _ in range(_TRIES):
        copy = _Copy(turn, key, rewritten)
        try:
            turn.write([key, turn.stream_copy], copy.put_in_place, before=copy.catch_up)
        except _OutOfStep:
            continue
        return len(copy.changed)
    raise Unavailable(f"entries keep being deleted from {key}; run this again")


class _Copy:
    def __init__(self, turn: Turn, key: str, rewritten: Callable[[Entry], Fields]) -> None:
        self._redis = turn.redis
        self._key = key
        self._copy = turn.stream_copy
        self._rewritten = rewritten
        self._ids: list[bytes] = []
        self.changed: set[bytes] = set()
        self._redis.delete(self._copy)

    def catch_up(self) -> None:
        with self._redis.pipeline(transaction=False) as pipe:
            for entry in entries_of(self._redis, self._key, after=self._last):
                self._add(pipe, entry)
                self._ids.append(entry[0])
                if len(self._ids) % _AT_ONCE == 1:
                    pipe.expire(self._copy, int(DAY))  # in case this run is killed
                    pipe.execute()
            pipe.execute()

    def put_in_place(self, pipe: Pipeline) -> None:
        """Redis does not undo a transaction in which one command fails, so all that could fail one is checked."""
        with self._redis.pipeline() as reading:  # at one instant, or a new entry would look like a miscount
            reading.xrange(self._key, b"(" + self._last)
            reading.execute_command("XLEN", self._key).execute_command("XLEN", self._copy)
            rest, length, copied, stream = reading.xinfo_stream(self._key).execute(raise_on_error=False)
        if not length:  # it was emptied, or its team deleted
            pipe.delete(self._copy)
            return
        first = stream["first-entry"][0]
        trimmed = bisect_left(self._ids, position(first), key=position)
        if copied != len(self._ids) or length != copied - trimmed + len(rest):
            raise _OutOfStep
        for entry in rest:
            self._add(pipe, entry)
        pipe.xtrim(self._copy, minid=first, approximate=False)
        pipe.execute_command("XSETID", self._copy, stream["last-generated-id"], "ENTRIESADDED", stream["entries-added"])
        if stream["groups"]:
            for name, delivered in self._groups().items():
                pipe.execute_command("XGROUP", "CREATE", self._copy, name, delivered)
        pipe.persist(self._copy)
        pipe.rename(self._copy, self._key)

    @property
    def _last(self) -> bytes:
        if self._ids:
            return self._ids[-1]
        return b"0-0"

    def _add(self, pipe: Pipeline, entry: Entry) -> None:
        id_, before = entry
        after = self._rewritten(entry)
        if after != before:
            self.changed.add(id_)
        pipe.xadd(self._copy, after, id=id_.decode())

    def _groups(self) -> dict[bytes, str]:
        """Where each of the users' consumer groups goes on from. What it has not acknowledged is delivered again."""
        groups = {}
        for group in self._redis.xinfo_groups(self._key):
            groups[group["name"]] = group["last-delivered-id"].decode()
            if group["pending"] and (oldest := self._redis.xpending(self._key, group["name"])["min"]):
                groups[group["name"]] = _just_before(oldest)
        return groups


def _just_before(id_: bytes) -> str:
    time, sequence = position(id_)
    if sequence:
        return f"{time}-{sequence - 1}"
    return f"{time - 1}-{2**64 - 1}"
