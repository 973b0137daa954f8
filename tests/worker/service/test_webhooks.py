import json
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from standardwebhooks import Webhook

from tests.support.builders import arrived, event, staffed
from tests.support.live import Service
from tests.support.processes import until
from tests.support.receiver import HANG, receiver
from worker.service.webhook_delivery import backoff, retry_after
from worker.store import webhooks


def numbers(calls):
    return [json.loads(call["body"])["data"]["revision"] for call in calls]


def three_revisions(team):
    for events in ([*staffed("a"), arrived("x")], [arrived("é")], [arrived("z")]):
        team.send(*events)


def test_revisions_come_signed_and_in_order_through_failures_and_past_a_dead_endpoint(team):
    troubles = (429, {"Retry-After": "2"}), (307, {"Location": "/elsewhere"})
    with receiver(HANG) as (dead, dead_calls), receiver(*troubles) as (url, calls):
        webhooks.add(team.service.redis, team.name, dead)
        [secret] = team.service.admin("webhook", "add", team.name, url + "?key=hidden").stdout.split()
        three_revisions(team)
        until(lambda: len(calls) == 5)
        assert len(dead_calls) == 1

    assert numbers(calls) == [1, 1, 1, 2, 3]
    assert [Webhook(secret).verify(call["body"], call["headers"])["data"] for call in calls[2:]] == team.revisions()
    assert len({call["headers"]["webhook-id"] for call in calls}) == 3
    assert {call["path"] for call in calls} == {"/hook?key=hidden"}
    assert calls[1]["at"] - calls[0]["at"] >= 2
    listed = team.service.admin("webhook", "list", team.name, "--json").stdout
    assert not any(text in listed + team.service.log for text in (secret, "hidden"))


def test_410_ends_delivery(team):
    with receiver((410, {})) as (gone, gone_calls), receiver() as (url, calls):
        for address in (gone, url):
            webhooks.add(team.service.redis, team.name, address)
        three_revisions(team)
        until(lambda: len(calls) == 3 and any(e.gone for e in webhooks.of_team(team.service.redis, team.name)))
    assert len(gone_calls) == 1


@pytest.mark.long
def test_delivery_survives_a_kill_in_mid_request(tmp_path):
    with receiver((204, {}), HANG) as (url, calls):
        with Service(tmp_path) as service:
            webhooks.add(service.redis, "nav", url)
            three_revisions(service.team("nav"))
            until(lambda: len(calls) == 2)
        with Service(tmp_path):
            until(lambda: len(calls) == 4)
    assert numbers(calls) == [1, 2, 2, 3]
    assert calls[1]["headers"]["webhook-id"] == calls[2]["headers"]["webhook-id"]


def test_an_event_cannot_add_an_endpoint(team):
    assert team.post(event("team.configured", settings={"webhooks": ["http://127.0.0.1/"]})).status_code == 422


def test_pauses_grow_to_a_ceiling_and_retry_after_may_be_a_date():
    assert backoff(1) < backoff(3) < backoff(9) < backoff(10_000) <= 375
    assert retry_after(format_datetime(datetime.now(UTC) + timedelta(minutes=10))) == pytest.approx(600, abs=60)
    assert retry_after("soon") == 0


def test_a_removed_endpoint_gets_nothing_more(team):
    with receiver() as (removed, removed_calls), receiver() as (url, calls):
        for address in (removed, url):
            webhooks.add(team.service.redis, team.name, address)
        team.send(*staffed("a"), arrived("x"))
        until(lambda: removed_calls)
        assert team.service.admin("webhook", "remove", team.name, removed).returncode == 0
        team.send(arrived("y"))
        team.send(arrived("z"))
        until(lambda: len(calls) == 3)
    assert numbers(removed_calls) == [1]
    assert [endpoint.url for endpoint in webhooks.of_team(team.service.redis, team.name)] == [url]
    assert "no such webhook" in team.service.admin("webhook", "remove", team.name, removed).stderr
