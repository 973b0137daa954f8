"""What the search queue runs. It holds no lock, and leaves its result for the next step to merge."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from time import sleep

import structlog
from redis import RedisError

from scheduler.forecast.shift_forecast import sample_forecast
from scheduler.search.budget import Budget
from scheduler.team.live_search import budget_for, search_team, without_searching
from scheduler.team.state.codec import encode
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.state.records import SearchResult
from shared import limits
from shared.units import HOUR
from worker.service.search_watchdog import SearchWatchdog
from worker.store.history.rows import add_rows
from worker.store.history.trail import fact_rows
from worker.store.redis.commands import Redis
from worker.store.redis.keys import Keys
from worker.store.redis.signals import signal_wanted
from worker.store.step.replica import Replica

log = structlog.get_logger()
_QUIET = 0.015  # seconds with no event that end a burst
_LONGEST_WAIT = 0.15
_RESULT_KEPT = 3600
_CLAIM_MS = 2_000


def search(replica: Replica, number: int, watchdog: SearchWatchdog) -> None:
    replica.refresh()
    budget = budget_for(replica.team.settings, watchdog.stopwatch)
    if _is_wanted(replica, number):
        _let_burst_end(replica, budget)
    if not (request := replica.team.ledger.search.request) or not _is_wanted(replica, number):
        return
    if replica.redis.exists(replica.keys.search_paused):
        _leave_result(replica, without_searching(replica.team, request))
        return
    with watchdog.watching(replica.name, min(budget.seconds, limits.SEARCH_SECONDS), len(replica.team.tasks)):
        with _alone(replica) as is_alone:
            if not is_alone:
                return
            result = _search(replica, request, budget)
        _leave_result(replica, result)
    with watchdog.watching(replica.name, 0, len(replica.team.tasks)):
        _sample_the_forecast(replica)


def pause_stuck_team(redis: Redis, watchdog: SearchWatchdog) -> None:
    """Its request is sent again every few seconds, and would otherwise end one search process after another."""
    if team := watchdog.stuck_team():
        seconds = limits.SEARCH_PAUSE_SECONDS
        redis.set(Keys(team).search_paused, 1, ex=seconds)
        log.error("a search did not return and was ended; the team's searches are paused", team=team, seconds=seconds)
    watchdog.forget()


def _leave_result(replica: Replica, result: SearchResult) -> None:
    with replica.redis.pipeline() as pipe:
        pipe.set(replica.keys.result, encode(SearchResult, result), ex=_RESULT_KEPT)
        signal_wanted(pipe, replica.name)
        pipe.execute()


@contextmanager
def _alone(replica: Replica) -> Iterator[bool]:
    """A search by generations can outlast its request, which is then sent again. Copies must not all run."""
    if not replica.team.settings.search_generations:
        yield True
        return
    key = replica.keys.searching
    if not replica.redis.set(key, 1, px=_CLAIM_MS, nx=True):
        yield False
        return
    is_over = Event()

    def renew() -> None:
        with suppress(RedisError):
            while not is_over.wait(_CLAIM_MS / 4000):
                replica.redis.set(key, 1, px=_CLAIM_MS)

    renewing = Thread(target=renew, daemon=True)
    renewing.start()
    try:
        yield True
    finally:
        is_over.set()
        renewing.join()
        replica.redis.delete(key)


def _sample_the_forecast(replica: Replica) -> None:
    """For the audit trail, once in each hour that has a search."""
    team = replica.team
    hour = int(team.now // HOUR)
    if not team.queues or replica.redis.get(replica.keys.sampled) == b"%d" % hour:
        return
    with replica.redis.pipeline() as pipe:
        pipe.set(replica.keys.sampled, hour)
        add_rows(pipe, replica.keys, fact_rows(sample_forecast(replica.mirror, team.now)), replica.wall)
        pipe.execute()


def _search(replica: Replica, request: SearchRequest, budget: Budget) -> SearchResult:
    log.info("search started", team=replica.name, cause=request.cause)
    result = search_team(replica.mirror, request, budget)
    summary = result.found.summary
    log.info(
        "search finished",
        team=replica.name,
        revision=replica.team.revision,
        event_id=replica.team.ledger.counts.last_event,
        cause=request.cause,
        seconds=round(summary.seconds, 3),
        generations=summary.generations,
    )
    return result


def _is_wanted(replica: Replica, number: int) -> bool:
    request = replica.team.ledger.search.request
    return request is not None and request.number == number


def _let_burst_end(replica: Replica, budget: Budget) -> None:
    """Spend a little of the budget waiting for events to pause, so that a burst makes one search."""
    while budget.elapsed() + _QUIET < min(budget.seconds / 2, _LONGEST_WAIT):
        cursor = replica.head.cursor
        sleep(_QUIET)
        replica.refresh()
        if replica.head.cursor == cursor and not replica.redis.exists(replica.keys.lease):
            return
