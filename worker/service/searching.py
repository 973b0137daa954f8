"""What the search queue runs. It holds no lock, and leaves its result for the next step to merge."""

from time import sleep

import structlog

from scheduler.search.budget import Budget
from scheduler.team.live_search import budget_for, search_team
from scheduler.team.state.records import SearchResult
from worker.store.codec import encode
from worker.store.replica import Replica
from worker.store.signals import signal_wanted

log = structlog.get_logger()
_QUIET = 0.015  # seconds with no event that end a burst
_LONGEST_WAIT = 0.15
_RESULT_KEPT = 3600


def search(replica: Replica, number: int) -> None:
    replica.refresh()
    budget = budget_for(replica.team.settings)
    if _is_wanted(replica, number):
        _let_burst_end(replica, budget)
    if not (ticket := replica.team.ledger.search.ticket) or not _is_wanted(replica, number):
        return
    log.info("search started", team=replica.name, cause=ticket.cause)
    result = search_team(replica.mirror, ticket, budget)
    with replica.redis.pipeline() as pipe:
        pipe.set(replica.keys.result, encode(SearchResult, result), ex=_RESULT_KEPT)
        signal_wanted(pipe, replica.name)
        pipe.execute()
    summary = result.found.summary
    log.info(
        "search finished",
        team=replica.name,
        revision=replica.team.revision,
        event_id=replica.team.ledger.counts.last_event,
        cause=ticket.cause,
        seconds=round(summary.seconds, 3),
        generations=summary.generations,
    )


def _is_wanted(replica: Replica, number: int) -> bool:
    ticket = replica.team.ledger.search.ticket
    return ticket is not None and ticket.number == number


def _let_burst_end(replica: Replica, budget: Budget) -> None:
    """Spend a little of the budget waiting for events to pause, so that a burst makes one search."""
    while budget.elapsed() + _QUIET < min(budget.seconds / 2, _LONGEST_WAIT):
        cursor = replica.head.cursor
        sleep(_QUIET)
        replica.refresh()
        if replica.head.cursor == cursor and not replica.redis.exists(replica.keys.lease):
            return
