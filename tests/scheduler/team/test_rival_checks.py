"""Nobody has two checks of one task."""

import random
from collections import defaultdict

import pytest

from scheduler import solve
from scheduler.previews.alternatives import alternatives
from scheduler.search.methods import METHODS
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.records import Move, PendingProposal
from tests.support.builders import arrived, assignees, at, deferred, event, problem, progressed, shift, staffed
from tests.support.reference import assert_valid, folded
from tests.support.stepped import SteppedTeam


def after_the_work(*checkers, **settings):
    """`m` has made it, and `a` is by far the best for any check."""
    return SteppedTeam(
        *staffed("m", *checkers, **settings),
        event("analyst.updated", id="a", default_efficiency=10),
        arrived("made"),
        event("task.completed", id="made", analyst="m"),
    )


def check(id_, **fields):
    return arrived(id_, checks="made", **fields)


def cannot(team, task, analyst):
    return alternatives(Mirror(team.mirror.team.copy()), team.wall, task, analyst)[0].cannot


def no_checker(plan):
    return [task for warning in plan["warnings"] if warning["code"] == "no_checker" for task in warning["tasks"]]


def test_two_checks_go_at_once_to_two_people():
    team = after_the_work("a", "b")
    team.step(check("x"), check("y"))
    plan = team.send(event("plan.requested"))
    assert sorted(assignees(plan).values()) == ["a", "b"]
    assert not any(revision["deferred"] for revision in team.revisions)
    assert cannot(team, "x", assignees(plan)["y"]) == "has another check of the same work"


def test_with_one_checker_the_second_check_is_deferred_and_warned_of():
    team = after_the_work("a")
    plan = team.send(check("x"), check("y"))
    assert (assignees(plan), deferred(plan), no_checker(plan)) == ({"x": "a"}, {"y": "not_permitted"}, ["y"])
    plan = team.send(shift("b", (24, 32)))
    assert (deferred(plan), no_checker(plan)) == ({"y": "no_one_available"}, [])


def test_a_check_makes_way_for_one_that_only_its_person_can_do():
    team = after_the_work("a", "b")
    assert assignees(team.send(check("x"))) == {"x": "a"}
    assert assignees(team.send(check("y", not_by=["b"]))) == {"x": "b", "y": "a"}


def test_a_started_check_does_not_make_way():
    team = after_the_work("a", "b")
    plan = team.send(check("x"), progressed("x", "a"), check("y", not_by=["b"]))
    assert (assignees(plan), no_checker(plan)) == ({"x": "a"}, ["y"])


def test_a_pin_outranks_an_unpinned_rival_and_of_two_pins_one_is_queued():
    team = after_the_work("a", "b")
    team.send(check("x"))
    assert assignees(team.send(check("y", pinned_to="a"))) == {"x": "b", "y": "a"}
    plan = team.send(event("task.pinned", id="x", analyst="a"))
    assert (assignees(plan), deferred(plan)) == ({"y": "a"}, {"x": "not_permitted"})


def test_parts_of_one_check_share_a_person_to_leave_another_for_its_rival():
    team = after_the_work("a", "b")
    team.send(check("x"), event("task.split", id="x", parts=3))
    for plan in (team.send(check("y")), solve(team.problem(), generations=1).model_dump()):
        given = assignees(plan)
        assert given["x.1"] == given["x.2"] == given["x.3"] != given["y"]


def test_two_approvals_in_one_batch_do_not_give_one_person_both():
    team = after_the_work("a", "b", review="all")
    team.send(check("x"), check("y"))
    for id_, task in (("101", "x"), ("102", "y")):
        team.mirror.team.proposals.put(id_, PendingProposal({task: Move(None, "a")}, "arrival"))
    plan = team.send(event("plan.approved", proposal="101"), event("plan.approved", proposal="102"))
    assert assignees(plan) == {"x": "a"}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_of_solve_keeps_them_apart(method):
    document = problem([{"id": "a", "default_efficiency": 10}, "b", "c"], [{"id": t, "checks": "made"} for t in "xyz"])
    plan = solve(document, generations=2, method=method).model_dump()
    assert sorted(assignees(plan).values()) == ["a", "b", "c"]


def test_solve_takes_whoever_began_work_for_a_maker():
    begun = {"assigned_to": "a", "started": True}
    tasks = [{"id": "held", "checks": "made", "not_ready": "on_hold"} | begun, {"id": "x", "checks": "made"}]
    assert deferred(solve(problem(["a"], tasks), generations=1).model_dump())["x"] == "not_permitted"
    tasks = [{"id": "made"} | begun, {"id": "x", "checks": "made"}, {"id": "y", "checks": "x", "not_by": ["b", "c"]}]
    assert no_checker(solve(problem(["a", "b", "c"], tasks), generations=1).model_dump()) == ["y"]


def assert_apart(queues, checked):
    for queue in queues.values():
        wholes = defaultdict(set)
        for task in queue:
            whole = task.split(".")[0]
            wholes[checked.get(whole, whole)].add(whole)
            assert checked.get(whole) not in {other.split(".")[0] for other in queue}
        assert all(len(each) == 1 for each in wholes.values()), queues


def something(dice, team, checked, hours):
    state = team.mirror.team
    task = dice.choice(sorted(state.tasks) or ["none"])
    analyst = dice.choice("abcd")
    if dice.random() < 0.3:
        id_ = f"c{len(checked)}"
        checked[id_] = dice.choice(["made", "made", "other", *list(checked)[-1:]])
        rules = {"not_by": dice.sample("abcd", dice.randint(0, 2)), "requires": dice.choice([[], [], ["q"]])}
        return arrived(id_, hours, checks=checked[id_], complexity=dice.uniform(0.2, 3), **rules)
    return dice.choice(
        [
            event("task.pinned", hours, id=task, analyst=analyst),
            event("task.unpinned", hours, id=task),
            event(dice.choice(["task.held", "task.resumed", "task.cancelled"]), hours, id=task),
            event("task.split", hours, id=task, parts=2),
            event("task.declined", hours, id=task, analyst=analyst),
            progressed(task, state.assignee.get(task, analyst), dice.choice([0.1, 1]), hours),
            shift(analyst, (0, dice.uniform(1, 9)), hours=hours),
            event("analyst.updated", hours, id=analyst, qualifications={"q": at(hours + dice.uniform(0, 5))}),
            event("plan.requested", hours),
            *(event("plan.approved", hours, proposal=id_) for id_ in sorted(state.proposals)[-3:]),
        ]
    )


@pytest.mark.parametrize("review", ["off", "moves", "all"])
@pytest.mark.parametrize("seed", range(4))
def test_no_revision_and_no_solved_plan_gives_anyone_two(seed, review):
    dice = random.Random(seed)
    team = after_the_work(*"abcd", review=review)
    team.send(arrived("other"), event("task.completed", id="other", analyst="m"))
    checked = {}
    for number in range(25):
        hours = number / 10
        team.step(*(something(dice, team, checked, hours) for _ in range(dice.randint(1, 3))))
        if team.request:
            overtaken = team.search()
            team.step(something(dice, team, checked, hours), result=overtaken)
    for count in range(len(team.revisions)):
        assert_apart(folded(team.revisions[: count + 1])[0], checked)

    document = team.problem()
    for task in document["tasks"]:
        task |= {"assigned_to": dice.choice([None, *"abcd"]), "excluded": [], "pinned_to": None}
        task |= {"started": False, "in_hand": False, "progress": 0}
    plan = solve(document, generations=1).model_dump()
    assert_valid(document, plan)
    assert_apart({row["id"]: [task["id"] for task in row["tasks"]] for row in plan["analysts"]}, checked)
