"""What lets an erasure be cut off anywhere: a note of it in Redis, and a turn that only one run has at a time."""

import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from scheduler.team.state.codec import decode, encode
from shared.errors import Unavailable
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.keys import Keys
from worker.store.redis.transactions import unless_overtaken

_PATIENCE = 60.0  # seconds of being overtaken at every try


@dataclass
class Unfinished:
    """It has their names because the records that gave them are soon gone. At the end it has only the pseudonym."""

    pseudonym: str
    analyst: str | None = None
    names: list[str] = field(default_factory=list)
    also: list[str] = field(default_factory=list)


def unfinished(redis: Redis, team: str) -> list[Unfinished]:
    return [decode(Unfinished, stored) for _, stored in sorted(redis.hgetall(Keys(team).erasures).items())]


class Turn:
    """The latest run takes it over. Two that each copied a stream would put back what the other had erased."""

    def __init__(self, redis: Redis, team: str) -> None:
        self.redis = redis
        self.team = team
        self.keys = Keys(team)
        self._run = secrets.token_hex(8)
        self.stream_copy = self.keys.stream_copy(self._run)
        with redis.pipeline() as pipe:
            if last := redis.get(self.keys.erasing):
                pipe.delete(self.keys.stream_copy(last.decode()))
            pipe.set(self.keys.erasing, self._run)
            pipe.execute()

    def write(
        self, watched: Sequence[str], fill: Callable[[Pipeline], object], before: Callable[[], object] = tuple
    ) -> None:
        """One transaction. `fill` reads what it needs, and queues the commands; `before` runs ahead of each try."""
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            before()
            with unless_overtaken(), self.redis.pipeline() as pipe:
                pipe.watch(self.keys.erasing)
                if self.redis.get(self.keys.erasing) != self._run.encode():
                    raise Unavailable(f"another erasure began in team {self.team}; when it is over, run this again")
                if watched:  # as late as can be, since producers keep changing them
                    pipe.watch(*watched)
                pipe.multi()
                fill(pipe)
                pipe.execute()
                return
        raise Unavailable(
            f"team {self.team} is too busy to finish the erasure; pause its producers, and run this again"
        )

    def note(self, erasure: Unfinished) -> None:
        self.write((), lambda pipe: pipe.hset(self.keys.erasures, erasure.pseudonym, encode(Unfinished, erasure)))

    def end(self, pseudonyms: Sequence[str]) -> None:
        self.write((), lambda pipe: pipe.hdel(self.keys.erasures, *pseudonyms).delete(self.keys.erasing))
