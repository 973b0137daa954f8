"""Nothing that an analyst gets names or describes a colleague."""

import json
import random
import re

import pytest

from tests.support.builders import arrived, completed, event, progressed, staffed
from tests.support.histories import SEEDS, any_event, opening
from tests.support.live import Service
from tests.support.recorded import undone
from tests.support.routes import every_route
from worker.store import tokens
from worker.store.tokens import Role

MARK = "private"  # in each colleague's id, name, qualification and reason for declining


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("colleagues")) as service:
        yield service


class Caller:
    def __init__(self, team, role, analyst=None):
        self.team = team
        self.headers = {"Authorization": f"Bearer {tokens.add(team.service.redis, team.name, role, analyst)[1]}"}

    def send(self, *events):
        return self.team.post(events, params={"wait": True}, headers=self.headers)

    def get(self, route):
        return self.team.service.http.get(f"{self.team.path}/{route}", headers=self.headers)

    def revisions(self):
        last = self.get("status").json()["revision"]
        with self.team.service.http.stream("GET", f"{self.team.path}/allocations", headers=self.headers) as stream:
            lines = (line for line in stream.iter_lines() if line.startswith("data: "))
            return [next(lines) for _ in range(last)]


def marked(document):
    """Everyone but `a` gets an id that can be searched for, and such details as the event can carry."""
    document = json.loads(re.sub(r'"([bcd])"', rf'"{MARK}-\1"', json.dumps(document)))
    data = document["data"]
    if document["type"] == "evenhand.analyst.updated" and data["id"] != "a":
        data["name"] = f"{MARK} name"
        data["qualifications"] = data.get("qualifications", {}) | {f"{MARK} licence": None}
    if document["type"] == "evenhand.task.declined" and data["analyst"] != "a":
        data["reason"] = f"{MARK} reason"
    return document


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_whatever_happens_no_route_tells_of_one(closed, seed):
    chance = random.Random(seed)
    team = closed.team()
    manager = Caller(team, Role.MANAGER)
    analyst = Caller(team, Role.ANALYST, "a")
    sent = list(map(marked, opening()))
    manager.send(event("team.configured", settings={"search_seconds": 0.01}), *sent).raise_for_status()
    told = []
    for number in range(40):
        batch = [marked(any_event(chance, number / 20)) for _ in range(4)]
        batch = [each for each in batch if (each["type"], each["data"].get("id")) != ("evenhand.analyst.removed", "a")]
        own = []
        for each in [*batch, undone(chance.choice(sent[-8:]), number / 20)]:
            # A refusal may repeat a name that they typed themselves. The next test covers those.
            if MARK not in json.dumps(each):
                answer = analyst.send(each)
                told.append(answer.text)
                if answer.is_success:
                    own.append(each)
        manager.send(*(each for each in batch if each not in own)).raise_for_status()
        sent += batch
        told += [analyst.get(route).raise_for_status().text for route in ("plan", "desk?analyst=a")]
    told += [route.call(closed.http, team.name, "a", analyst.headers)[1] for route in every_route()]
    told += analyst.revisions()
    assert [text for text in told if MARK in text] == []
    assert MARK in manager.get("plan").text


def test_asking_about_one_is_answered_as_for_someone_who_does_not_exist(closed):
    team = closed.team()
    analyst = Caller(team, Role.ANALYST, "a")
    Caller(team, Role.MANAGER).send(*staffed("a", "colleague"), arrived("x", pinned_to="colleague"))

    def told_of(who):
        routes = [route for route in every_route() if "desk" in route.path or "ID" in route.path]
        texts = [route.call(closed.http, team.name, who, analyst.headers)[1] for route in routes]
        texts += [analyst.send(each).text for each in (completed("x", who), event("analyst.absent", id=who))]
        return [text.replace(who, "") for text in texts]

    assert told_of("colleague") == told_of("stranger")


def test_a_reason_names_one_only_to_others(closed):
    team = closed.team()
    manager = Caller(team, Role.MANAGER)
    analyst = Caller(team, Role.ANALYST, "a")
    manager.send(*staffed("a", MARK), arrived("x"), arrived("y", pinned_to=MARK), completed("x", MARK))
    analyst.send(completed("y", "a"))
    manager.send(event("analyst.removed", id=MARK))
    late = analyst.send(completed("x", "a"), progressed("x", "a", 1), event("task.reopened", id="y", analyst="a"))
    assert MARK not in late.text
    assert "by a colleague" in late.json()["outcomes"][0]["reason"]
    assert MARK in manager.get("set-aside").json()[0]["reason"]


def test_they_do_not_hear_of_others_events_that_waited_for_theirs(closed):
    team = closed.team()
    Caller(team, Role.MANAGER).send(*staffed(MARK), arrived("x"), progressed("x", "a") | {"id": MARK})
    analyst = Caller(team, Role.ANALYST, "a")
    analyst.send(own := event("analyst.returned", id="a"))
    released = analyst.send(event("analyst.updated", id="a", preference={"check": 4})).json()["released"]
    assert [each["id"] for each in released] == [own["id"]]


def test_their_page_does_not_say_who_else_is_barred_from_a_task(closed):
    team = closed.team()
    Caller(team, Role.MANAGER).send(*staffed("a", MARK), arrived("x", not_by=[MARK]))
    desk = Caller(team, Role.ANALYST, "a").get("desk?analyst=a")
    assert ([card["id"] for card in desk.json()["analyst"]["tasks"]], MARK in desk.text) == (["x"], False)
