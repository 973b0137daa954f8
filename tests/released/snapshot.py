"""Every key of a Redis server as JSON Lines, and an archive as SQL. None of the product's code is used."""

import json
import sqlite3
from contextlib import closing

_OF_THIS_MACHINE = b"evenhand:archive"  # the archive's path


def _text(value):
    """Latin-1 maps every byte."""
    if isinstance(value, bytes):
        return value.decode("latin-1")
    return str(value)


def commands_that_rebuild(redis):
    for key in sorted(redis.keys()):
        kind = redis.type(key)
        if redis.ttl(key) > 0 or b":celery:" in key or key == _OF_THIS_MACHINE:
            continue
        if kind == b"string":
            yield "SET", key, redis.get(key)
        elif kind == b"hash":
            yield from (("HSET", key, *pair) for pair in sorted(redis.hgetall(key).items()))
        elif kind == b"set":
            yield "SADD", key, *sorted(redis.smembers(key))
        elif kind == b"list":
            yield "RPUSH", key, *redis.lrange(key, 0, -1)
        elif kind == b"zset":
            yield from (("ZADD", key, score, member) for member, score in redis.zrange(key, 0, -1, withscores=True))
        else:
            for id_, fields in redis.xrange(key):
                yield "XADD", key, id_, *(part for pair in fields.items() for part in pair)


def save(redis, path):
    lines = (json.dumps([_text(part) for part in command]) for command in commands_that_rebuild(redis))
    path.write_text("\n".join(lines) + "\n")


def restore(redis, path):
    with redis.pipeline() as pipe:
        for line in path.read_text().splitlines():
            name, *arguments = json.loads(line)
            pipe.execute_command(name, *(argument.encode("latin-1") for argument in arguments))
        pipe.execute()


def save_archive(database, path):
    with closing(sqlite3.connect(database)) as connection:
        path.write_text("\n".join(connection.iterdump()) + "\n")


def restore_archive(database, path):
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript(path.read_text())
