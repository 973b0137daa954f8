import json

import httpx
import pytest

from scheduler import solve
from shared import limits
from tests.support.builders import arrived, assignees, event, staffed


def test_one_bad_event_refuses_the_batch_and_every_bad_field_is_named(team):
    response = team.post([arrived("good"), arrived("x", priority=99, precision=2), {"id": "1"}])
    assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json")
    assert [error["field"] for error in response.json()["errors"]] == [
        "[1].data.precision",
        "[1].data.priority",
        "[2].specversion",
        "[2].source",
        "[2].type",
    ]
    assert not team.service.redis.exists(team.key("events"))


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ([event("clock.ticked")] * (limits.REQUEST_EVENTS + 1), "1,000"),
        ([arrived("x", title="x" * 60_000)] * 150, "8 MiB"),
        (arrived("x", title="x" * limits.EVENT_BYTES), "64 KiB"),
    ],
    ids=["events", "bytes", "one event"],
)
def test_a_request_past_a_limit_is_refused_by_name(team, body, limit):
    response = team.post(body)
    assert response.status_code == 413
    assert limit in response.json()["detail"]


@pytest.mark.parametrize("route", ["plan", "problem", "status", "rejected"])
def test_an_unknown_team_is_not_found_and_a_bad_name_is_refused(service, route):
    assert service.http.get(f"/v1/teams/nobody/{route}").status_code == 404
    assert service.http.get(f"/v1/teams/Not A Team/{route}").status_code == 422


def test_solve_accepts_a_live_teams_problem(team):
    plan = team.send(*staffed("a", "b"), *(arrived(str(i)) for i in range(6)), arrived("odd", type="unknown"))
    again = solve(team.get("problem"), generations=1).model_dump(mode="json")
    assert assignees(again) == assignees(plan)


def test_server_sent_events_resume_after_the_last_id(team):
    team.send(*staffed("a"), arrived("x"))
    team.send(arrived("y"))
    with team.service.http.stream("GET", f"{team.path}/allocations", headers={"Last-Event-ID": "1"}) as response:
        data = (json.loads(line[6:])["data"] for line in response.iter_lines() if line.startswith("data: "))
        missed = next(data)
        team.send(arrived("z"))
        assert [missed, next(data)] == team.revisions()[1:]


def test_health_and_the_openapi_document(service):
    assert service.http.get("/healthz").is_success
    assert service.http.get("/readyz").is_success
    document = service.http.get("/openapi.json").json()
    assert "/v1/teams/{team}/events" in document["paths"]
    assert "TaskArrivedEvent" in document["components"]["schemas"]


@pytest.mark.parametrize(("name", "status"), [("lib/api.js", 200), ("lib", 404), ("..%2Fpages.py", 404)])
def test_only_the_pages_own_files_are_served(team, name, status):
    assert httpx.get(f"{team.service.url}/static/{name}", trust_env=False).status_code == status
