"""Noticing that the network has dropped open connections and told neither end."""

from typing import Any

import redis

from worker.store.redis.connection import connect

_LOOKS = 4  # at which the server answered a new connection and not the old one


class Canary:
    """A connection that stays open. If it is dropped the rest have been too, and each would wait out its time limit."""

    def __init__(self, url: str) -> None:
        self._client = connect(url)
        self._pool: Any = self._client.connection_pool
        self._connection: Any = None
        self._unanswered = 0

    def is_dropped(self) -> bool:
        """Ask only once the server has answered a new connection, so that a slow server is not taken for this."""
        try:
            if self._connection is None:
                self._connection = self._pool.get_connection()
            elif self._connection.can_read():
                self._connection.read_response()
            else:
                self._unanswered += 1
                if self._unanswered < _LOOKS:
                    return False
                self.close()
                return True
            self._unanswered = 0
            self._connection.send_command("PING")
        except (redis.RedisError, OSError):
            self.close()  # every other connection is told of that at once too
        return False

    def close(self) -> None:
        if self._connection is not None:
            self._connection.disconnect()
            self._pool.release(self._connection)
        self._connection = None
