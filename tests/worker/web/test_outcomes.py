"""A sender learns what became of each event, over HTTP and in the terminal."""

import json

from prometheus_client.parser import text_string_to_metric_families

from tests.support.builders import arrived, assignees, event, progressed, shift, staffed
from tests.support.processes import evenhand


def waited(team, *events):
    response = team.post(events, params={"wait": "true"})
    assert response.status_code == 200
    return response.json()


def test_waiting_gives_each_outcome_in_order_and_the_revision_that_shows_them(team):
    team.send(*staffed("a", "b"), arrived("x"), arrived("y"))
    urgent = arrived("urgent", priority=1)
    sent = [progressed("urgent", "a"), urgent, urgent, arrived("x"), arrived("x", priority=3), progressed("no", "a")]
    answer = waited(team, *sent)
    plan = team.get("plan")

    assert [(told["source"], told["id"]) for told in answer["outcomes"]] == [("test", one["id"]) for one in sent]
    assert [(told["outcome"], "reason" in told) for told in answer["outcomes"]] == [
        ("applied", False),
        ("applied", False),
        ("duplicate", False),
        ("ignored", True),
        ("rejected", True),
        ("waiting", True),
    ]
    assert (answer["accepted"], answer["revision"], assignees(plan)["urgent"]) == (6, plan["revision"], "a")
    assert waited(team, arrived("no"))["released"] == [{"source": "test", "id": sent[-1]["id"], "outcome": "applied"}]


def test_an_ignored_event_is_kept_whole_and_still_counts_as_applied(team):
    again = arrived("x")
    team.send(*staffed("a"), arrived("x"), event("task.completed", id="x"), again)
    [listed] = team.get("ignored")
    [(_, entry)] = team.service.redis.xrange(team.key("ignored"))
    assert (json.loads(listed["event"]), listed["reason"].encode()) == (again, entry[b"reason"])
    assert team.status().items() >= {"applied": 5, "ignored": 1, "rejected": 0}.items()
    assert "task.reopened" in evenhand("ignored", team.name, "--url", team.service.url).stdout


def test_history_lists_all_that_took_effect_and_nothing_else(team):
    early = event("task.pinned", id="late", analyst="a")
    team.send(*staffed("a"), early, *(arrived(f"t{i}", type="short") for i in range(150)))
    pins = [event("task.pinned", 1, id=f"t{i}", analyst="a") for i in range(150)]
    team.send(*pins, event("task.unpinned", id="t0"), arrived("late"))

    newest = team.get("history", limit=100)["actions"]
    older = team.get("history", limit=100, before=newest[-1]["id"])["actions"]
    listed = [action["data"]["id"] for action in [*newest, *older] if ".task." in action["type"]]
    assert listed == ["late", *(f"t{i}" for i in reversed(range(150)))]


def test_send_says_what_became_of_the_events_in_local_time(team):
    def send(*options):
        lines = "\n".join(map(json.dumps, [arrived("x"), arrived("x", 1), event("task.completed", 0.5, id="x")][::-1]))
        return evenhand("send", team.name, "-", "--url", team.service.url, *options, stdin=lines, TZ="Asia/Kolkata")

    team.send(*staffed("a"))
    strict = send("--strict")
    assert (strict.returncode, strict.stdout.splitlines()[1]) == (1, "2 applied, 1 ignored.")
    assert "ignored: task 'x' was completed on 2026-03-02 15:00:00 IST" in strict.stdout
    assert send("--no-wait").stdout == f"Sent 3 events to {team.name}.\n"


def test_ids_that_are_not_utf_8_are_refused(team):
    headers = {"ce-specversion": "1.0", "ce-source": "test", "ce-type": "evenhand.clock.ticked"}
    answers = [team.post({}, headers=headers | {"ce-id": id_}) for id_ in ("%FF", b"\xfe", "%C3%A9")]
    assert [answer.status_code for answer in answers] == [422, 422, 202]
    assert "ce-id" in answers[0].json()["detail"]


def test_counters_do_not_fall_when_a_waiting_event_is_rejected(team):
    def counters():
        families = text_string_to_metric_families(team.service.http.get("/metrics").text)
        samples = (sample for family in families if family.type == "counter" for sample in family.samples)
        return {(s.name, s.labels.get("outcome")): s.value for s in samples if s.labels["team"] == team.name}

    team.send(*staffed("a"), arrived("x.1"), event("task.split", id="x", parts=2), shift("a"))
    before = counters()
    team.send(arrived("x"))
    after = counters()
    assert after["evenhand_rejections_total", None] == 1
    assert after["evenhand_events_total", "applied"] == before["evenhand_events_total", "applied"] + 1
