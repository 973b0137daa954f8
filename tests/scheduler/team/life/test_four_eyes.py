"""Four eyes hold through rework."""

import random

import pytest

from tests.support.builders import (
    arrived,
    assignees,
    completed,
    deferred,
    event,
    progressed,
    reopened,
    staffed,
    warnings,
)
from tests.support.histories import SEEDS
from tests.support.recorded import RecordedTeam


def stale(plan):
    return [task for warning in plan["warnings"] if warning["code"] == "stale_check" for task in warning["tasks"]]


def checked_work(*people):
    team = RecordedTeam(*staffed(*people, length=60), arrived("made"), arrived("check", checks="made"))
    team.send(arrived("publish", after=["check"]), completed("made", "a", 1), completed("check", "b", 2))
    return team


@pytest.mark.parametrize("order", [("made", "check"), ("check", "made")])
def test_two_people_swap_roles_on_the_next_day(order):
    team = checked_work("a", "b")
    for task in order:
        team.send(reopened(task, 24))
    plan = team.send(progressed("made", "b", 0, 24), completed("made", "b", 25))
    assert (assignees(plan)["check"], stale(plan)) == ("a", [])


def test_a_check_that_was_still_waiting_goes_to_the_first_maker_only_if_it_must():
    def checker(*people):
        team = RecordedTeam(*staffed(*people), arrived("made"), arrived("check", checks="made"))
        team.send(event("analyst.updated", id="a", default_efficiency=3), completed("made", "a", 1))
        return assignees(team.send(reopened("made", 1.5), completed("made", "b", 2)))["check"]

    assert (checker("a", "b", "c"), checker("a", "b")) == ("c", "a")


@pytest.mark.parametrize("checks", ["made", "check"])
def test_a_further_check_is_another_pair_of_eyes(checks):
    assert assignees(checked_work("a", "b", "c").send(arrived("second", 3, checks=checks)))["second"] == "c"
    team = checked_work("a", "b")
    plan = team.send(arrived("second", 3, checks=checks))
    assert (deferred(plan)["second"], "no_checker" in warnings(plan)) == ("not_permitted", True)
    for analyst in "ab":
        assert team.outcome(event("task.pinned", 3, id="second", analyst=analyst)).name == "rejected"


@pytest.mark.parametrize("reopening", [reopened("made", 2.5), reopened("made", 1.9, analyst="a")], ids=["new", "same"])
def test_what_follows_a_check_waits_when_its_work_is_reopened(reopening):
    team = RecordedTeam(*staffed("a", "b"), arrived("made"), arrived("check", checks="made"))
    team.send(arrived("publish", after=["check"]), completed("made", "a", 1), completed("check", "b", 1.5))
    plan = team.send(reopening)
    assert (stale(plan), deferred(plan), "blocked" in warnings(plan)) == (["check"], {"publish": "blocked"}, False)

    plan = team.send(completed("made", "a", 3), arrived("later", 3, after=["check"]))
    assert (stale(plan), deferred(plan)) == (["check"], {"publish": "blocked", "later": "blocked"})
    plan = team.send(reopened("check", 3))
    assert (stale(plan), assignees(plan)) == ([], {"check": "b"})
    assert not deferred(team.send(completed("check", "b", 4)))


def test_a_manager_can_let_a_stale_check_stand():
    team = checked_work("a", "b")
    team.send(reopened("made", 3))
    plan = team.send(event("task.cancelled", 3, id="check"))
    assert (stale(plan), deferred(plan), team.task("check").ending) == ([], {}, "completed")


def test_a_check_of_a_stale_check_is_stale():
    team = checked_work("a", "b", "c")
    team.send(arrived("second", 2, checks="check"), completed("second", "c", 3), arrived("last", 3, after=["second"]))
    plan = team.send(reopened("made", 4))
    assert (stale(plan), deferred(plan)["last"]) == (["check", "second"], "blocked")


@pytest.mark.parametrize(
    ("remedy", "given_out"), [(event("task.cancelled", 2, id="check"), "publish"), (reopened("made", 2), "made")]
)
def test_a_check_of_cancelled_work_waits_and_so_does_what_follows(remedy, given_out):
    team = RecordedTeam(*staffed("a", "b"), arrived("made"), arrived("check", checks="made"))
    plan = team.send(arrived("publish", after=["check"]), event("task.cancelled", 1, id="made"))
    assert (stale(plan), assignees(plan), "blocked" in warnings(plan)) == (["check"], {}, False)
    plan = team.send(remedy)
    assert (stale(plan), list(assignees(plan))) == ([], [given_out])


def test_undoing_a_done_that_has_been_checked_makes_the_check_stale():
    done = completed("made", "a", 1)
    team = RecordedTeam(*staffed("a", "b"), arrived("made"), arrived("check", checks="made"), done)
    team.send(completed("check", "b", 1.2))
    team.undo(done)
    assert stale(team.plan()) == ["check"]


CHECKS = {"first": "work", "second": "work", "third": "first"}
PEOPLE = "abcde"


class PlainEyes:
    """Who has worked on each task since it was last reopened, from the events alone."""

    def __init__(self):
        self.workers = {task: set() for task in ("work", *CHECKS)}
        self.is_open = dict.fromkeys(self.workers, True)
        self.of_this_life = set(CHECKS)  # checks that were open at some time in their work's present life

    def take(self, kind, task, data):
        if kind in ("progressed", "completed"):
            self.workers[task].add(data["analyst"])
        if kind in ("completed", "cancelled"):
            self.is_open[task] = False
        if kind == "reopened":
            self.is_open[task] = True
            self.of_this_life.add(task)
            if "analyst" not in data:
                self.workers[task] = set()
                self.of_this_life -= {
                    check for check, work in CHECKS.items() if work == task and not self.is_open[check]
                }

    def barred_from(self, check):
        work = CHECKS[check]
        others = [other for other in self.of_this_life if other != check and CHECKS.get(other) == work]
        behind = [work, *([CHECKS[work]] if work in CHECKS else [])]
        return set().union(*(self.workers[task] for task in (*behind, *others)))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_revision_gives_a_check_to_a_maker_or_to_another_checker(seed):
    chance = random.Random(seed)
    team = RecordedTeam(*staffed(*PEOPLE, length=60), arrived("work"))
    team.send(*(arrived(check, checks=work) for check, work in CHECKS.items()))
    eyes = PlainEyes()
    given_out = 0
    for number in range(1, 50):
        task = chance.choice(["work", "work", *CHECKS])
        analyst = chance.choice([team.state.assignee.get(task) or "a", chance.choice(PEOPLE)])
        kinds = ["progressed", "completed", "completed", "completed", "pinned", "unpinned", "cancelled"]
        kind = chance.choice(kinds if eyes.is_open[task] else ["reopened", "reopened", "progressed", "pinned"])
        data = {"analyst": analyst} if kind in ("progressed", "completed", "pinned") else {}
        if kind == "progressed":
            data["progress"] = 0.1
        if kind == "reopened" and chance.random() < 0.3 and team.task(task).ending == "completed":
            data["analyst"] = team.task(task).closed.analyst
        sent = event(f"task.{kind}", number / 100, id=task, **data)
        team.step(sent)
        if chance.random() < 0.15:
            team.step(event("event.undone", number / 100, source="test", id=sent["id"]))
        else:
            eyes.take(kind, task, data)
        if team.request:
            team.step(result=team.search())

        queues = dict(team.state.assignee)
        for check in queues.keys() & CHECKS.keys():
            given_out += 1
            assert queues[check] not in eyes.barred_from(check)
        assert queues.get("first", "one") != queues.get("second", "other")
        for check in filter(eyes.is_open.get, CHECKS):
            assert set(team.task(check).makers) == eyes.barred_from(check)
    assert given_out
