"""Running a route in another process, so that no question about a team holds up the events that come in.

For each call the API makes a pair of sockets and passes one to the lane, so nobody else can reach it.

A lane answers several calls at once, which a ProcessPoolExecutor's process cannot. With an executor, an upload that
waited for its outcomes held up another team's board for 9 s, against 0.01 s here. A second process kept its own
replica of the team, and two such uploads held up the board again.
"""

import asyncio
import inspect
import pickle
import socket
from collections.abc import Awaitable, Callable, Mapping
from contextlib import AbstractAsyncContextManager, nullcontext
from functools import partial, wraps
from typing import Any, Literal, TypeVar, cast, get_args
from weakref import WeakValueDictionary

import structlog
from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from redis import RedisError
from starlette.exceptions import HTTPException

from shared.errors import BadInput, Unavailable
from worker.store.inbox import BacklogFull

log = structlog.get_logger()
T = TypeVar("T")
# What people's pages and tools ask all day; what may take seconds; and uploads, each read in a process of its own.
Lane = Literal["reading", "thinking", "files"]
LaneSockets = Mapping[Lane, tuple[socket.socket, socket.socket]]  # the API's end, and the lane's
_AT_ONCE = 8  # calls to each; more would only share its one core
_UPLOADS_AT_ONCE = 4  # each may take its cap of memory
_EXPECTED = (BadInput, BacklogFull, HTTPException, RedisError, Unavailable)


def new_lane_sockets() -> LaneSockets:
    return {lane: socket.socketpair(type=socket.SOCK_DGRAM) for lane in get_args(Lane)}


class ProcessPool:
    def __init__(self, sockets: LaneSockets) -> None:
        self._sockets = sockets
        self._room = {lane: asyncio.Semaphore(_AT_ONCE) for lane in sockets}
        self._room["files"] = asyncio.Semaphore(_UPLOADS_AT_ONCE)
        self._uploading = WeakValueDictionary[str, asyncio.Lock]()  # by team

    async def ask(self, lane: Lane, function: Callable[..., T], **arguments: Any) -> T:
        """The function is given the lane's own `service`."""
        async with self._turn(lane, arguments), self._room[lane]:
            ours, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(self._sockets[lane][0], [b"?"], [theirs.fileno()])
            reader, writer = await asyncio.open_connection(sock=ours)
            try:
                writer.write(pickle.dumps((function, arguments)))
                writer.write_eof()
                answer = pickle.loads(await reader.read())
            except (OSError, EOFError, pickle.UnpicklingError):
                raise Unavailable("the process that answers this was restarted; try again") from None
            finally:
                writer.close()
        if isinstance(answer, Exception):
            raise answer
        return cast(T, answer)

    def _turn(self, lane: Lane, arguments: Mapping[str, Any]) -> AbstractAsyncContextManager[None]:
        """A team's uploads wait for each other, so that they cannot fill the lane."""
        if lane == "files":
            return self._uploading.setdefault(arguments["team"], asyncio.Lock())
        return nullcontext()


def in_pool(lane: Lane) -> Callable[[Callable[..., object]], Callable[..., Awaitable[Response]]]:
    """For a route that takes `service`, and otherwise only what can be pickled."""

    def decorate(route: Callable[..., object]) -> Callable[..., Awaitable[Response]]:
        @wraps(route)
        async def asking(service: Any, **arguments: Any) -> Response:
            pool: ProcessPool = service.pool
            return await pool.ask(lane, partial(_response_of, asking), **arguments)

        # FastAPI would follow __wrapped__, and take this for a function to run in a thread.
        vars(asking).update(__signature__=inspect.signature(route), route=vars(asking).pop("__wrapped__"))
        return asking

    return decorate


def _response_of(asking: Any, **arguments: Any) -> Response:
    answer = asking.route(**arguments)
    return answer if isinstance(answer, Response) else Response(to_json(answer), media_type="application/json")


async def answer_calls(door: socket.socket, service: object) -> None:
    async with asyncio.TaskGroup() as calls:
        while True:
            _, [descriptor], *_ = await asyncio.to_thread(socket.recv_fds, door, 1, 1)
            calls.create_task(_answer(socket.socket(fileno=descriptor), service))


async def _answer(connection: socket.socket, service: object) -> None:
    reader, writer = await asyncio.open_connection(sock=connection)
    try:
        function, arguments = pickle.loads(await reader.read())
        answer = await run_in_threadpool(function, service=service, **arguments)
    except _EXPECTED as error:
        answer = error
    except Exception as error:
        log.exception("a request failed")
        answer = RuntimeError(type(error).__name__)
    writer.write(pickle.dumps(answer))
    writer.close()
