"""Delivers revisions to webhooks.

Each endpoint has a coroutine of its own, so a dead one costs the others nothing; in a Celery pool it would hold a
slot. Every node runs a notifier, and a lease gives each endpoint to one of them at a time.
"""

import asyncio
import secrets
from collections.abc import Callable
from contextlib import suppress

import structlog
from redis import RedisError
from redis.exceptions import NoPermissionError

from scheduler.team.state.codec import decode, encode
from worker.options import Options
from worker.service.webhook_delivery import attempt, backoff
from worker.store.outbox import Message, messages_after
from worker.store.redis import keys
from worker.store.redis.commands import AsyncPipeline, AsyncRedis
from worker.store.redis.connection import connect_async, seconds
from worker.store.redis.keys import Keys
from worker.store.redis.transactions import unless_overtaken
from worker.store.step.counters import delivery_field
from worker.store.webhooks import Endpoint

log = structlog.get_logger()
_LEASE_MS = 4_000
_ROUND = 1.0


class _Courier:
    """Delivery to one endpoint."""

    def __init__(self, redis: AsyncRedis, listing: str) -> None:
        self._team, _, self._id = listing.partition("/")
        self._redis = redis
        self._keys = Keys(self._team)
        self._turn = asyncio.Lock()
        self._name = secrets.token_hex(8)
        self._lease = self._keys.webhook_lease(self._id)

    async def hold(self) -> bool:
        return await self._if_ours(lambda pipe: pipe.set(self._lease, self._name, px=_LEASE_MS))

    async def _if_ours(self, write: Callable[[AsyncPipeline], object], endpoint_is_needed: bool = False) -> bool:
        """Write, unless another holds the lease. It uses no script, since many servers do not allow them."""
        async with self._turn, self._redis.pipeline() as pipe:
            while True:
                await pipe.watch(self._lease, self._keys.webhooks)
                if await self._redis.get(self._lease) not in (None, self._name.encode()):
                    return False
                if endpoint_is_needed and not await self._redis.hget(self._keys.webhooks, self._id):
                    return False
                pipe.multi()
                write(pipe)
                with unless_overtaken():
                    await pipe.execute()
                    return True

    async def run(self) -> None:
        """Until the lease is lost, or the endpoint is removed."""
        with suppress(RedisError):
            while stored := await self._redis.hget(self._keys.webhooks, self._id):
                endpoint: Endpoint = decode(Endpoint, stored)
                now = seconds(await self._redis.time())
                wait = endpoint.retry_at - now if endpoint.failed_at <= now else 0  # or else the clock was put back
                if endpoint.gone or endpoint.paused or wait > 0:
                    await asyncio.sleep(wait if wait > 0 and not endpoint.paused else _ROUND)
                    continue
                for message in await messages_after(self._redis, self._team, endpoint.delivered, wait=3):
                    if not await self._deliver(endpoint, message):
                        return
                    if endpoint.failures:
                        break

    async def _deliver(self, endpoint: Endpoint, message: Message) -> bool:
        # Checked at the last moment: this process may have been frozen while another delivered later revisions.
        current = await self._redis.hget(self._keys.webhooks, self._id)
        if not await self.hold() or not current or decode(Endpoint, current) != endpoint:
            return False
        answer = await attempt(self._team, endpoint, message)
        if answer.outcome == "delivered":
            endpoint.delivered = message.revision
            endpoint.failures = 0
            endpoint.last_error = None
        else:
            endpoint.failures = endpoint.failures + 1
            endpoint.last_error = answer.error
            endpoint.gone = answer.outcome == "gone"
            pause = max(backoff(endpoint.failures), answer.retry_after)
            endpoint.failed_at = seconds(await self._redis.time())
            endpoint.retry_at = endpoint.failed_at + pause
            log.warning(
                "delivery failed", team=self._team, webhook=self._id, revision=message.revision, error=answer.error
            )

        def record(pipe: AsyncPipeline) -> None:
            pipe.hset(self._keys.webhooks, self._id, encode(Endpoint, endpoint))
            pipe.hincrby(self._keys.counters, delivery_field(answer.outcome).decode(), 1)

        return await self._if_ours(record, endpoint_is_needed=True)


class _Notifier:
    def __init__(self, redis: AsyncRedis) -> None:
        self._redis = redis
        self._couriers: dict[str, _Courier] = {}
        self._running: dict[str, asyncio.Task[None]] = {}

    async def run(self) -> None:
        while True:
            try:
                await self._round()
            except NoPermissionError as error:
                log.error("webhooks cannot be delivered; give Evenhand's Redis user this command", error=str(error))
            except RedisError:
                pass  # the dispatcher reports it
            await asyncio.sleep(_ROUND)

    async def _round(self) -> None:
        listings = {listing.decode() for listing in await self._redis.smembers(keys.WEBHOOKS)}
        self._couriers = {n: self._couriers.get(n) or _Courier(self._redis, n) for n in listings}
        holds = await asyncio.gather(*(courier.hold() for courier in self._couriers.values()))
        held = {listing for listing, holding in zip(self._couriers, holds, strict=True) if holding}
        for listing, task in list(self._running.items()):
            if task.done() and (error := task.exception()):
                log.error("a courier failed and is being restarted", webhook=listing, error=type(error).__name__)
            if task.done() or listing not in held:
                self._running.pop(listing).cancel()
        for listing in held - self._running.keys():
            self._running[listing] = asyncio.create_task(self._couriers[listing].run())


def notify(options: Options) -> None:
    asyncio.run(_Notifier(connect_async(options.redis_url)).run())
