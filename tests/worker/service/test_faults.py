import httpx
import pytest

from tests.support.builders import arrived, assignees, staffed
from tests.support.faults.erasures import LostReplies
from tests.support.faults.of_the_clock import CorrectedClock
from tests.support.faults.run import FaultRun
from tests.support.faults.servers import OneAddress, Sentinels
from tests.support.live import Service
from tests.support.processes import EVENHAND, Process, Server, until
from worker.store.formats.upgrading import FORMAT


@pytest.mark.long
def test_nothing_is_lost_under_each_kind_of_fault_and_the_ledger_would_notice(tmp_path):
    with FaultRun(tmp_path, seed=1, teams=2) as run:
        resumed, totals = run.run(len(run.faults))
        assert {fault for fault, _ in resumed} == set(run.faults)
        assert all(team["decisions"] and team["searches"] and team["ignored"] for team in totals)
        assert totals[0]["resyncs"] == 0

        producer = run.producers[0]
        for falsified in (producer.acknowledged, producer.titles):
            falsified["never happened"] = {"type": ""}
            with pytest.raises(AssertionError):
                producer.audit()
            del falsified["never happened"]


@pytest.mark.parametrize("servers", [Sentinels, OneAddress])
@pytest.mark.long
def test_nothing_is_lost_when_the_primary_changes_and_readers_are_told(tmp_path, servers):
    with FaultRun(tmp_path, seed=1, servers=servers, teams=1) as run:
        _, [totals] = run.run(2)
        assert totals["resyncs"] >= 2
        assert run.http.get("/readyz").is_success


@pytest.mark.long
def test_nothing_is_lost_or_repeated_when_the_reply_to_a_transaction_is_lost(tmp_path):
    with FaultRun(tmp_path, seed=1, servers=LostReplies, teams=1) as run:
        _, [totals] = run.run(6)
        assert totals["duplicates"]


@pytest.mark.long
def test_nothing_is_lost_or_repeated_when_the_clock_leaps_and_is_put_right(tmp_path):
    with FaultRun(tmp_path, seed=1, servers=CorrectedClock, teams=1) as run:
        _, [totals] = run.run(4)
        assert totals["searches"] >= 4


def test_the_api_drops_its_connections_to_a_server_that_is_no_longer_the_primary(server, tmp_path):
    command = [*EVENHAND, "api", "--redis-url", server.url, "--port", 0]
    with Process(command, tmp_path / "api.log") as api, Server(tmp_path / "other") as other, server.client() as client:
        url = api.says(r"at (http://\S+)")[1] + "/v1/teams/nav/events"

        def post():
            return httpx.post(url, json=arrived("x"), trust_env=False).status_code

        assert post() == 202
        [writer] = [each["id"] for each in client.client_list() if each["cmd"] == "exec"]
        client.replicaof("127.0.0.1", other.port)
        assert post() == 503
        until(lambda: writer not in [each["id"] for each in client.client_list()], 5)


def test_while_redis_is_full_or_down_nothing_is_acknowledged(server, tmp_path):
    with Service(tmp_path, redis_url=server.url) as service:
        team = service.team()
        team.send(*staffed("a"))
        service.redis.config_set("maxmemory", 1)
        full = team.post(arrived("refused"))
        assert service.http.get("/readyz").status_code == 503
        service.redis.config_set("maxmemory", 0)
        server.kill()
        down = team.post(arrived("refused too"))
        assert [(r.status_code, "Retry-After" in r.headers) for r in (full, down)] == [(503, True)] * 2
        assert "full" in full.json()["detail"]
        assert (service.http.get("/readyz").status_code, service.http.get("/healthz").status_code) == (503, 200)

        server.start()
        until(lambda: team.post(arrived("x")).is_success)
        # Each of the API's connections fails once before it is made again.
        until(lambda: (plan := service.http.get(f"{team.path}/plan")).is_success and assignees(plan.json()))
        assert until(lambda: service.http.get(f"{team.path}/problem").json().get("tasks"))[0]["id"] == "x"


def test_state_in_a_newer_format_is_refused_untouched(team):
    team.send(*staffed("a"))
    redis = team.service.redis
    redis.hset(team.key("head"), "format", 99)
    before = redis.hgetall(team.key("head")), redis.hgetall(team.key("state"))
    team.add(arrived("x"))

    until(lambda: f"team {team.name} is stored in format 99" in team.service.log)
    with pytest.raises(httpx.HTTPStatusError, match="503"):
        team.get("plan")
    assert "upgrade Evenhand" in team.service.admin("export", team.name).stderr
    assert (redis.hgetall(team.key("head")), redis.hgetall(team.key("state"))) == before
    redis.hset(team.key("head"), "format", FORMAT)
    assert assignees(team.checked_plan()) == {"x": "a"}
