"""Reading the whole of a long stream, without holding up the server."""

from collections.abc import Iterator

from worker.store.redis.commands import Entry, Name, Redis

_PAGE = 500


def entries_of(redis: Redis, stream: str, through: Name = "+", after: bytes | None = None) -> Iterator[Entry]:
    while page := redis.xrange(stream, b"(" + after if after else "-", through, count=_PAGE):
        yield from page
        after = page[-1][0]
        if len(page) < _PAGE:
            return
