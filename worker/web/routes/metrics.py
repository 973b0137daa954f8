"""Prometheus metrics, read from Redis at each scrape."""

import secrets
from collections.abc import Iterator

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from scheduler.team.state.ledger import Ledger
from shared.errors import Unavailable
from worker.store import inbox, teams
from worker.store.history import archive_progress
from worker.store.redis.commands import Fields, Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys
from worker.store.step.counters import DELIVERY_OUTCOMES, delivery_field, latency_histogram
from worker.web.auth.access import Credentials, check_local, is_loopback, unauthorised
from worker.web.context import Service
from worker.web.problem_details import documented

router = APIRouter()


class _Teams(Collector):
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._backlog = _gauge("backlog_events", "Events stored and not yet applied.")
        self._unarchived = _gauge("archive_lag_seconds", "The age of the oldest thing that is not archived yet.")
        self._drift = _gauge("drift", "The largest change in an analyst's share since the last search.")
        self._events = _counter("events", "Events taken from the stream.", "outcome")
        self._rejections = _counter("rejections", "Events set aside with a reason.")
        self._ignored = _counter("ignored", "Valid events that did not have the effect they asked for.")
        self._revisions = _counter("revisions", "Revisions published.")
        self._searches = _counter("searches", "Searches finished.", "cause")
        self._moves = _counter("moves", "Announced tasks that changed analyst.")
        self._deliveries = _counter("webhook_deliveries", "Attempts to deliver a revision.", "outcome")
        self._latency = HistogramMetricFamily(
            "evenhand_event_latency_seconds", "From an event being stored to its being applied.", labels=["team"]
        )

    def collect(self) -> Iterator[Metric]:
        for team in teams.names(self._redis):
            try:
                if state := inbox.progress(self._redis, team):
                    self._add(team, *state, self._redis.hgetall(Keys(team).counters))
            except Unavailable:
                continue  # one team in a newer format must not blind the operator to the rest
        yield from (family for family in vars(self).values() if isinstance(family, Metric))
        if archive_progress.address(self._redis):
            yield from self._of_the_archive()

    def _of_the_archive(self) -> Iterator[Metric]:
        is_working = archive_progress.is_working(self._redis)
        yield GaugeMetricFamily(
            "evenhand_archive_up", "1 while a worker is archiving without trouble.", int(is_working)
        )
        breaks = len(archive_progress.breaks(self._redis))
        yield GaugeMetricFamily("evenhand_archive_breaks", "Records with a break that nobody has accepted.", breaks)

    def _lag(self, team: str) -> float:
        oldest = archive_progress.oldest_waiting(self._redis, team)
        return 0.0 if oldest is None else max(seconds(self._redis.time()) - oldest, 0.0)

    def _add(self, team: str, ledger: Ledger, backlog: int, counters: Fields) -> None:
        self._backlog.add_metric([team], backlog)
        if archive_progress.address(self._redis):
            self._unarchived.add_metric([team], self._lag(team))
        self._drift.add_metric([team], ledger.search.drift)
        self._events.add_metric([team, "applied"], ledger.counts.applied + ledger.counts.waited_in_vain)
        self._events.add_metric([team, "duplicate"], ledger.counts.duplicates)
        self._rejections.add_metric([team], ledger.counts.rejected)
        self._ignored.add_metric([team], ledger.counts.ignored)
        self._revisions.add_metric([team], ledger.published.revision)
        self._moves.add_metric([team], ledger.published.moves)
        self._latency.add_metric([team], *latency_histogram(counters))
        for cause, count in ledger.search.finished.items():
            self._searches.add_metric([team, cause], count)
        for outcome in DELIVERY_OUTCOMES:
            self._deliveries.add_metric([team, outcome], int(counters.get(delivery_field(outcome), 0)))


def _gauge(name: str, meaning: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"evenhand_{name}", meaning, labels=["team"])


def _counter(name: str, meaning: str, *labels: str) -> CounterMetricFamily:
    return CounterMetricFamily(f"evenhand_{name}", meaning, labels=["team", *labels])


@router.get(
    "/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}} | documented(401, 403, 503)
)
def get_metrics(request: Request, service: Service, credentials: Credentials) -> Response:
    """Every team's counts: for the metrics token if one is set, and otherwise for callers on this machine."""
    host = request.client.host if request.client else ""
    if metrics_token := service.options.metrics_token:
        sent = credentials.credentials if credentials else ""
        if not secrets.compare_digest(sent.encode(), metrics_token.encode()):
            raise unauthorised("send the metrics token as Authorization: Bearer")
    elif is_loopback(f"[{host}]" if ":" in host else host):
        check_local(request)
    else:
        raise unauthorised("set EVENHAND_METRICS_TOKEN to scrape from another machine")
    return Response(generate_latest(_Teams(service.redis)), media_type=CONTENT_TYPE_PLAIN_0_0_4)
