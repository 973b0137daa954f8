import json

import pytest

from tests.support.builders import arrived, deferred, event, queues, shift, staffed
from tests.support.live import Service
from tests.support.processes import evenhand
from worker.store import teams, tokens
from worker.store.tokens import Role


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("closed"), "--log-level", "debug") as service:
        team = service.team("nav")
        team.send(*staffed("a", "b"), arrived("x", pinned_to="a"), arrived("y", pinned_to="b", group="F"))
        team.secrets = {r: tokens.add(service.redis, "nav", r, "a" if r == Role.ANALYST else None)[1] for r in Role}
        yield team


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


@pytest.mark.long
def test_the_first_managers_secret_opens_each_team_until_that_team_revokes_it(tmp_path):
    with Service(tmp_path) as service:
        for name in ("fees", "nav"):
            service.team(name).send(*staffed("a"))
        invited = service.http.post("/v1/teams/nav/tokens", json={"role": "auditor", "site": service.url}).json()
        service.http.headers.update(bearer(own := invited["own_secret"]))

        def statuses():
            return [service.http.get(f"/v1/teams/{name}/board").status_code for name in ("fees", "nav", "renamed")]

        assert (statuses(), service.http.get("/v1/me").json()["teams"]) == ([200, 200, 403], ["fees", "nav"])
        exported = service.admin("export", "fees").stdout
        service.admin("import", "copy", "-", stdin=exported).check_returncode()
        assert service.http.get("/v1/teams/copy/board").status_code == 403
        assert tokens.remove(service.redis, "nav", own)
        assert statuses() == [200, 403, 403]
        teams.delete(service.redis, "fees")
        assert statuses() == [401, 401, 401]
        service.admin("import", "renamed", "-", stdin=exported).check_returncode()
        assert statuses() == [403, 403, 200]
