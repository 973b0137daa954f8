"""Running a transaction that watches keys."""

from collections.abc import Iterator
from contextlib import contextmanager

import redis


@contextmanager
def unless_overtaken() -> Iterator[None]:
    """Leaves the block if a watched key changed, in which case nothing was written.

    redis-py raises WatchError for a lost connection too, when the transaction may well have run. That comes out of
    here as the ConnectionError that it is.
    """
    try:
        yield
    except redis.WatchError as error:
        if isinstance(error.__context__, redis.ConnectionError | redis.TimeoutError | OSError):
            raise redis.ConnectionError("the connection was lost during a transaction") from error
