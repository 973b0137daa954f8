"""Faults that users of routers, planners and queues run into, against the real service."""

import json
from collections import Counter

import pytest

from tests.support.builders import (
    HOUR,
    TYPES,
    arrived,
    assignees,
    at,
    configured,
    deferred,
    event,
    progressed,
    queues,
    shift,
    staffed,
)
from tests.support.processes import until
from worker.options import Options
from worker.service.celery_app import SEARCH_TASK, STEP_TASK, celery_app


def many(count, **data):
    return [arrived(f"t{i}", **data) for i in range(count)]


def loads(plan):
    return sorted(Counter(assignees(plan).values()).values())


def test_a_pin_and_a_start_during_a_search_both_stand(team):
    analysts = [f"a{i}" for i in range(30)]
    tasks = [arrived(f"t{i}", precision=i * 37 % 100 / 100) for i in range(200)]
    before = assignees(team.send(*staffed(*analysts, search_seconds=0), *tasks))
    team.post([configured(search_generations=150, move_cost=0), event("plan.requested")]).raise_for_status()
    searches = until(lambda: (s := team.get("status"))["backlog"] == 0 and s)["searches"]
    until(lambda: f'"team": "{team.name}", "cause": "request", "event": "search started"' in team.service.log)
    pinned, starter = (next(a for a in analysts if a != before[task]) for task in ("t0", "t1"))

    team.add(event("task.pinned", id="t0", analyst=pinned), progressed("t1", starter), configured(search_generations=1))
    status = until(lambda: (s := team.get("status"))["backlog"] == 0 and s)
    assert status["searches"] == searches, "the search ended before the decisions were applied"

    plan = team.checked_plan()
    assert (assignees(plan)["t0"], assignees(plan)["t1"]) == (pinned, starter)
    changes = [change for revision in team.revisions()[1:] for change in revision["changes"]]
    assert {(c["task"], c["to"]) for c in changes if c["task"] in ("t0", "t1")} == {("t0", pinned), ("t1", starter)}
    assert len(changes) > 2, "the search's other moves were thrown away"


def test_a_pin_counts_as_load(team):
    team.send(*staffed("a"), arrived("pinned", pinned_to="a"))
    plan = team.send(arrived("long", complexity=8.5))
    assert (queues(plan), deferred(plan)) == ({"a": ["pinned"]}, {"long": "too_long"})
    assert deferred(team.send(arrived("nearly", complexity=7.9)))["nearly"] == "overload"


@pytest.mark.parametrize("move_cost", [0, 0.2])
@pytest.mark.long
def test_equally_good_plans_cause_no_revisions(team, move_cost):
    team.send(*staffed("a", "b", move_cost=move_cost), *many(10))
    before = team.get("status")
    for _ in range(20):
        team.send(event("plan.requested"))
    after = team.get("status")
    assert (after["revision"], after["searches"]) == (before["revision"], before["searches"] + 20)


def test_an_absent_analysts_work_leaves_whatever_the_threshold(team):
    assert len(queues(team.send(*staffed("a", "b", "c", drift_threshold=1e12), *many(9)))["a"]) == 3
    assert loads(team.send(shift("a"))) == [4, 5]
    assert "a" not in queues(team.send(event("plan.requested")))


def test_a_deferred_task_returns_as_soon_as_it_fits_oldest_first(team):
    plan = team.send(*staffed("a", length=2), *many(2), arrived("older", 0.01), arrived("newer", 0.02))
    assert deferred(plan) == {"older": "overload", "newer": "overload"}
    plan = team.send(event("task.completed", 0.1, id="t0"))
    assert (queues(plan), deferred(plan)) == ({"a": ["t1", "older"]}, {"newer": "overload"})


def test_a_waiting_task_ages_into_the_plan_and_replanning_does_not_reset_its_age(team):
    plan = team.send(*staffed("a", length=12), arrived("patient", priority=3), *many(13))
    for hour in range(1, 9):
        assert deferred(plan)["patient"] == "overload"
        finished = event("task.completed", hour, id=queues(plan)["a"][0])
        plan = team.send(finished, arrived(f"new{hour}", hour), event("plan.requested", hour))
    assert "patient" in assignees(plan)


@pytest.mark.parametrize("roster", ["abc", "cab"])
@pytest.mark.parametrize("burst", [1, 12])
def test_like_analysts_get_like_loads(team, roster, burst):
    team.send(*staffed(*roster, length=20))
    tasks = many(12)
    for start in range(0, 12, burst):
        plan = team.send(*tasks[start : start + burst])
    assert loads(plan) == [4, 4, 4]


def test_a_shift_runs_past_midnight_and_later_shifts_do_not_count(team):
    team.send(configured(), shift("a", *((12 + 24 * day, 17 + 24 * day) for day in range(7))))
    left = [team.send(event("clock.ticked", hours))["analysts"][0]["available_seconds"] for hours in (14.5, 15.5, 18)]
    assert left == [150 * 60, 90 * 60, 0]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2026-03-28T22:00:00+00:00", "2026-03-29T06:00:00+01:00", 7),
        ("2026-10-24T22:00:00+01:00", "2026-10-25T06:00:00+00:00", 9),
    ],
)
def test_a_night_shift_spans_a_change_of_the_clocks(team, start, end, hours):
    roster = event("analyst.availability_changed", id="a", windows=[{"start": start, "end": end}]) | {"time": start}
    assert team.send(configured(), roster)["analysts"][0]["available_seconds"] == hours * HOUR


def test_search_results_are_published_while_events_never_pause(team):
    team.send(*staffed(*"abcdef", length=1000), *many(30))
    sent = []

    def stream_on():
        sent.append(arrived(f"s{len(sent)}", type="short", priority=1))
        team.add(sent[-1])
        return team.get("status")["searches_by_cause"].get("urgent task", 0) >= 3

    until(stream_on)
    assert "urgent task" in [revision["cause"] for revision in team.revisions()]
    assert len(assignees(team.checked_plan())) == 30 + len(sent)


def test_a_search_with_no_time_and_a_stale_seed_gives_the_repaired_plan_or_better(service):
    plans = []
    for seconds in (0, 0.001):
        team = service.team()
        team.send(*staffed(*"abcd", search_generations=3), *(arrived(f"t{i}", precision=i / 20) for i in range(20)))
        tight = configured(search_generations=None, search_seconds=seconds)
        plans.append(team.send(tight, event("task.cancelled", id="t3"), event("analyst.removed", id="a")))
    assert len(assignees(plans[1])) == 19
    assert plans[1]["score"]["objective"] >= plans[0]["score"]["objective"] - 1e-9


def test_the_score_follows_a_change_of_efficiency(team):
    before = team.send(*staffed("a", "b"), *many(12))
    after = team.send(event("analyst.updated", id="a", efficiency={"check": 0.5}), event("plan.requested"))
    assert after["score"]["log_utility"] < before["score"]["log_utility"]
    assert len(queues(after)["a"]) < 6


def test_an_impossible_task_does_not_stop_the_rest_being_optimised(team):
    profiles = [event("analyst.updated", id=a, efficiency={"rare": 0}, preference={k: 1}) for a, k in ("ax", "by")]
    types = dict.fromkeys(("x", "y", "rare"), TYPES["check"])
    tasks = [arrived(f"{kind}{i}", type=kind) for kind in "xy" for i in range(3)]
    plan = team.send(*staffed("a", "b", task_types=types), *profiles, arrived("impossible", type="rare"), *tasks)
    assert deferred(plan) == {"impossible": "no_skill"}
    assert queues(plan) == {"a": ["y0", "y1", "y2"], "b": ["x0", "x1", "x2"]}


@pytest.mark.long
def test_everything_delivered_twice_gives_the_same_revisions(service):
    once = service.team()
    twice = service.team()
    day = [*staffed(*"abc", search_generations=2), *(arrived(f"t{i}", precision=i / 9) for i in range(9))]
    day += [progressed("t1", "a", 0.5), shift("b", hours=1), event("task.completed", 1, id="t1")]
    with celery_app(Options(service.redis_url)) as app:
        for one in day:
            once.send(one)
            twice.add(one, one)
            for _ in range(2):
                app.send_task(STEP_TASK, (twice.name,))
                app.send_task(SEARCH_TASK, (twice.name, once.get("status")["searches"]))
            twice.checked_plan()
    assert twice.revisions() == once.revisions()
    assert twice.get("problem") == once.get("problem")
    assert twice.get("status") == once.get("status") | {"duplicates": len(day)}


@pytest.mark.parametrize(
    ("events", "assigned"),
    [
        ([configured(), *many(3)], 0),
        (staffed("a", "b"), 0),
        ([*staffed("a"), *many(3)], 3),
        ([*staffed(*"abcde"), *many(2)], 2),
        ([*staffed("a", "b"), *many(3, pinned_to="a")], 3),
    ],
    ids=["no analysts", "no tasks", "one analyst", "more analysts than tasks", "all pinned"],
)
def test_a_degenerate_team_gets_a_valid_plan(team, events, assigned):
    assert len(assignees(team.send(*events, event("plan.requested")))) == assigned


def test_a_light_day_heaps_dull_work_on_nobody(team):
    tasks = [arrived(f"t{i}", type="short", precision=0.99 if i < 4 else 0.01) for i in range(20)]
    assert max(loads(team.send(*staffed(*"abcde"), *tasks))) <= 6


def test_revisions_are_cloud_events(team):
    team.send(*staffed("a"), arrived("x"))
    [(_, entry)] = team.service.redis.xrange(team.key("allocations"))
    revised = json.loads(entry[b"event"])
    assert (revised["type"], revised["time"]) == ("evenhand.allocation.revised", at(0).replace("+00:00", "Z"))
    assert revised["data"]["changes"] == [{"task": "x", "from": None, "to": "a"}]
