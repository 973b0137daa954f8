import json

import pytest

from tests.support.builders import arrived, at, configured, deferred, event, progressed, queues, shift, staffed
from tests.support.live import Service
from tests.support.processes import evenhand
from worker.store import tokens
from worker.store.tokens import Role

READS = (
    "plan",
    "problem",
    "status",
    "rejected",
    "ignored",
    "set-aside",
    "learned",
    "history",
    "proposal",
    "board",
    "tasks/x/alternatives",
    "groups/F/advice",
)
SENDS = {
    "arrival": arrived("new"),
    "own report": progressed("x", "a"),
    "own decline": event("task.declined", id="y", analyst="a"),
    "own hours": shift("a", (0, 8)),
    "own absence": event("analyst.absent", id="a", until=at(0.1)),
    "own ratings": event("analyst.updated", id="a", preference={"check": 4}),
    "own efficiency": event("analyst.updated", id="a", efficiency={"check": 1}),
    "another's report": progressed("y", "b"),
    "another's hours": shift("b", (0, 8)),
    "resumption": event("task.resumed", id="y"),
    "unpin": event("task.unpinned", id="new"),
    "pin": event("task.pinned", id="x", analyst="a"),
    "search": event("plan.requested"),
    "settings": configured(),
}
ALLOWED = {
    "producer": {
        "status",
        "arrival",
        "resumption",
        "own report",
        "own decline",
        "own hours",
        "own absence",
        "another's report",
        "another's hours",
    },
    "analyst": {"plan", "status", "own report", "own decline", "own hours", "own absence", "own ratings", "resumption"},
    "notifier": {"plan", "status"},
    "manager": {*READS, *SENDS},
}


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("closed"), "--log-level", "debug") as service:
        team = service.team("nav")
        team.send(*staffed("a", "b"), arrived("x", pinned_to="a"), arrived("y", pinned_to="b", group="F"))
        team.secrets = {r: tokens.add(service.redis, "nav", r, "a" if r == Role.ANALYST else None)[1] for r in Role}
        yield team


@pytest.mark.parametrize("role", ALLOWED)
def test_each_role_may_do_just_its_own_things(closed, role):
    headers = bearer(closed.secrets[role])
    http = closed.service.http
    statuses = {route: http.get(f"{closed.path}/{route}", headers=headers).status_code for route in READS}
    statuses |= {name: closed.post(document, headers=headers).status_code for name, document in SENDS.items()}
    assert {name for name, status in statuses.items() if status != 403} == ALLOWED[role]
    assert set(statuses.values()) <= {200, 202, 403}
    assert http.get("/v1/teams/other/status", headers=headers).status_code == 403


@pytest.mark.parametrize("headers", [{}, bearer("guess")])
def test_no_token_is_401(closed, headers):
    responses = [
        closed.service.http.get(f"{closed.path}/{route}", headers=headers) for route in (*READS, "allocations")
    ]
    responses.append(closed.post(arrived("z"), headers=headers))
    assert {(r.status_code, r.headers["WWW-Authenticate"]) for r in responses} == {(401, "Bearer")}


def test_an_analyst_sees_only_their_own_queue(closed):
    headers = bearer(closed.secrets["analyst"])
    http = closed.service.http
    assert [row["id"] for row in http.get(f"{closed.path}/plan", headers=headers).json()["analysts"]] == ["a"]
    with http.stream("GET", f"{closed.path}/allocations", headers=headers) as response:
        first = json.loads(next(line for line in response.iter_lines() if line.startswith("data: "))[6:])["data"]
    assert (first["queues"], first["changes"]) == ({"a": ["x"]}, [{"task": "x", "from": None, "to": "a"}])


def test_a_token_is_stored_hashed_never_logged_and_revoked_at_once(closed):
    service = closed.service
    [secret] = evenhand("token", "add", "nav", "--role", "notifier", "--data", service.data).stdout.split()
    assert queues(json.loads(evenhand("plan", "nav", "--url", service.url, "--json", EVENHAND_TOKEN=secret).stdout))
    id_ = tokens.hashed(secret)[:10]
    assert id_ in service.admin("token", "list", "nav").stdout

    with service.http.stream("GET", f"{closed.path}/allocations", headers=bearer(secret)) as response:
        assert service.admin("token", "remove", "nav", id_).returncode == 0
        response.read()  # returns only because the stream ends
    assert service.http.get(f"{closed.path}/plan", headers=bearer(secret)).status_code == 401
    stored = b"".join(path.read_bytes() for path in (service.data / "appendonlydir").iterdir())
    assert secret.encode() not in stored
    assert not any(text in service.log for text in (secret, service.redis_url.split(":")[2].partition("@")[0]))


@pytest.mark.parametrize(
    "headers", [{"Host": "rebound.example"}, {"Origin": "https://site.example"}, {"Origin": "null"}]
)
def test_while_the_api_is_open_a_web_page_cannot_drive_it(team, headers):
    assert team.post(arrived("x"), headers=headers).status_code == 403
    assert team.service.http.get("/metrics", headers=headers).status_code == 403
    assert team.post(arrived("x"), headers={"Origin": team.service.url}).status_code == 202


def test_an_analysts_completion_is_in_their_own_name(closed):
    assert closed.post(event("task.completed", id="later"), headers=bearer(closed.secrets["analyst"])).is_success
    [(_, entry)] = closed.service.redis.xrevrange(closed.key("events"), count=1)
    assert (json.loads(entry[b"event"])["data"], entry[b"by"]) == ({"id": "later", "analyst": "a"}, b"a")


def test_an_analyst_is_told_nothing_of_the_teams_deferrals_and_warnings(closed):
    http = closed.service.http
    manager = bearer(tokens.add(closed.service.redis, "private", Role.MANAGER)[1])
    analyst = bearer(tokens.add(closed.service.redis, "private", Role.ANALYST, "idle")[1])
    tasks = [arrived("offered", complexity=9), arrived("odd", type="unknown"), arrived("theirs", pinned_to="busy")]
    http.post("/v1/teams/private/events", json=[*staffed("idle", "busy"), *tasks], headers=manager)

    def seen_by(headers):
        with http.stream("GET", "/v1/teams/private/allocations", headers=headers) as response:
            revision = json.loads(next(line for line in response.iter_lines() if line.startswith("data: "))[6:])["data"]
        plan = http.get("/v1/teams/private/plan", headers=headers).json()
        return set(revision["deferred"]), set(deferred(plan)), bool(revision["warnings"]), bool(plan["warnings"])

    assert seen_by(manager) == ({"offered", "odd"}, {"offered", "odd"}, True, True)
    assert seen_by(analyst) == ({"offered"}, {"offered"}, False, False)


def test_removal_ends_an_analysts_tokens_and_history_shows_who_took_whose_task(closed):
    def token(*who):
        return bearer(tokens.add(closed.service.redis, "leaving", *who)[1])

    def post(headers, *events):
        return closed.service.http.post("/v1/teams/leaving/events?wait=true", json=events, headers=headers)

    manager, analyst, producer = token(Role.MANAGER), token(Role.ANALYST, "a"), token(Role.PRODUCER, None, "Detector")
    post(manager, *staffed("a", "b"))
    post(producer, arrived("x", pinned_to="b"), arrived("routine"))
    post(analyst, event("task.completed", id="x"))
    actions = closed.service.http.get("/v1/teams/leaving/history", headers=manager).json()["actions"]
    assert [(action["by"], action["data"]["id"]) for action in actions[:2]] == [("a", "x"), ("Detector", "x")]

    post(manager, event("analyst.removed", id="a"))
    assert post(analyst, shift("a", (0, 8))).status_code == 401
