"""Each role may call and send just what the tables in the docs say."""

import re
from pathlib import Path

import pytest

from shared.events import EVENT_TYPES
from tests.support.builders import arrived, at, event, pattern, progressed, shift, staffed
from tests.support.live import Service
from tests.support.routes import TEAM, Route, every_route
from worker.store import tokens
from worker.store.tokens import Role

PAGE = (Path(__file__).parents[3] / "docs/production.md").read_text()
METRICS_TOKEN = "for-the-scraper"
# Enough for each type of event to be valid.
DATA = {"id": "x", "type": "check", "analyst": "a", "progress": 0, "parts": 2, "proposal": "p", "source": "test"}
DATA |= {"windows": [], "timezone": "UTC", "week": {}, "preference": {"check": 4}}


def table(heading):
    rows = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows.splitlines()]


def documented_callers():
    """Besides managers and auditors."""
    callers = {}
    for who, routes in table("Also open to"):
        for method, path in re.findall(r"`([A-Z]+) (\S+)`", routes):
            route = Route(method, path if path.startswith("/") else TEAM + path)
            callers[route] = set(re.findall(r"`(\w+)`", who)) or {who.split()[0]}
    return callers


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("roles"), "--metrics-token", METRICS_TOKEN) as service:
        team = service.team("nav")
        team.send(*staffed("a", "b"), arrived("x", pinned_to="a"), event("task.declined", id="x", analyst="b"))
        yield team


def bearer(team, role, name="nav"):
    _, secret = tokens.add(team.service.redis, name, role, "a" if role == Role.ANALYST else None)
    return {"Authorization": f"Bearer {secret}"}


def test_every_route_lets_in_just_the_roles_that_the_docs_give_it(team):
    documented = documented_callers()
    routes = every_route()
    assert documented.keys() <= set(routes)
    callers = {role.value: bearer(team, role) for role in Role}
    callers |= {"nobody": {}, "a guess": {"Authorization": "Bearer guess"}}
    callers |= {"another team": bearer(team, Role.MANAGER, "other")}
    callers |= {"the scraper": {"Authorization": f"Bearer {METRICS_TOKEN}"}}

    def expected(route):
        named = documented.get(route._replace(method=route.method.replace("HEAD", "GET")), set())
        if named == {"Anyone,"}:
            return set(callers)
        if named == {"Whoever"}:
            return {"the scraper"}
        allowed = named | {"manager"}
        if route.method == "GET":
            allowed.add("auditor")
        if "TEAM" not in route.path:
            allowed.add("another team")
        return allowed

    for route in routes:
        answers = {who: route.call(team.service.http, "nav", "a", headers)[0] for who, headers in callers.items()}
        refused = {who: answer for who, answer in answers.items() if answer.status_code in (401, 403)}
        assert (route, callers.keys() - refused) == (route, expected(route))
        assert max(answer.status_code for answer in answers.values()) < 500, route
        if route.path.startswith(TEAM):
            unknown = {who for who, answer in refused.items() if answer.headers.get("WWW-Authenticate") == "Bearer"}
            assert unknown == {"nobody", "a guess", "the scraper"}, route


def test_a_producer_is_not_told_who_declined_a_task(team):
    known = team.service.http.get(f"{team.path}/sheets/known", headers=bearer(team, Role.PRODUCER)).json()
    assert known["open"]["x"] == {"analyst": "a", "changed": []}


@pytest.mark.parametrize(("role", "sends"), [(row[0].strip("`"), row[1]) for row in table("Role")], ids=lambda x: x[:8])
def test_each_role_may_send_just_the_events_that_the_docs_give_it(team, role, sends):
    headers = bearer(team, Role(role), role)
    statuses = {}
    for name, kind in EVENT_TYPES.items():
        name = name.removeprefix("evenhand.")
        data = {field: value for field, value in DATA.items() if field in kind.payload.model_fields}
        if name.startswith("analyst."):
            data["id"] = "leaver" if name == "analyst.removed" else "a"
        statuses[name] = team.service.team(role).post(event(name, **data), headers=headers).status_code
    documented = set(statuses) if sends == "Everything" else set(re.findall(r"`(\w+\.\w+)`", sends))
    assert {name: status for name, status in statuses.items() if status != 403} == dict.fromkeys(documented, 202)


@pytest.mark.parametrize(
    "document",
    [
        progressed("x", "b"),
        event("task.completed", id="x", analyst="b"),
        event("task.declined", id="x", analyst="b"),
        event("task.reopened", id="x"),
        event("task.reopened", id="x", analyst="b"),
        event("task.reopened", id="x", analyst="a", rejoin=True),
        event("analyst.updated", id="b", preference={"check": 1}),
        event("analyst.updated", id="a", efficiency={"check": 2}),
        event("analyst.absent", id="b", until=at(1)),
        event("analyst.returned", id="b"),
        event("event.undone", source="test", id="1", analyst="b"),
        shift("b", (0, 8)),
        pattern("b", {}),
    ],
    ids=lambda document: document["type"],
)
def test_an_analyst_speaks_only_for_themselves(team, document):
    assert team.post(document, headers=bearer(team, Role.ANALYST)).status_code == 403
