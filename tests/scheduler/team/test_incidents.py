"""Tasks with one cause go to one person, who is quicker at each after the first."""

import random

import pytest

from scheduler import solve
from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.simulation.generate import Conditions
from scheduler.simulation.incident_days import IncidentDays
from scheduler.simulation.policies import Arm, play
from tests.support.builders import (
    HOUR,
    arrived,
    assignees,
    at,
    completed,
    configured,
    cut_off,
    event,
    problem,
    progressed,
    queues,
    shift,
    staffed,
)
from tests.support.stepped import SteppedTeam

IDS = [f"break-{n}" for n in range(5)]


def breaks(ids=IDS, hours=0, **fields):
    return [arrived(id_, hours, incident="stale price", **fields) for id_ in ids]


def holders(plan, ids=IDS):
    return {assignees(plan)[id_] for id_ in ids if id_ in assignees(plan)}


def lengths(plan):
    tasks = [task for queue in plan["analysts"] for task in queue["tasks"]]
    return {task["id"]: (task["end_seconds"] - task["start_seconds"]) / HOUR for task in tasks}


def test_they_go_to_one_person_together_and_the_later_ones_take_a_quarter():
    others = [arrived(f"other-{n}") for n in range(5)]
    mixed = [each for pair in zip(breaks(), others, strict=True) for each in pair]
    plan = SteppedTeam(*staffed("a", "b", "c"), *mixed).plan()
    [analyst] = holders(plan)
    queue = queues(plan)[analyst]
    assert queue[queue.index(IDS[0]) :][:5] == IDS
    assert [lengths(plan)[id_] for id_ in IDS] == pytest.approx([1, 0.25, 0.25, 0.25, 0.25])


def test_solve_keeps_them_together_by_every_method():
    tasks = [{"id": id_, "incident": "stale price"} for id_ in IDS]
    for method in ("ga", "anneal", "greedy"):
        assert len(holders(solve(problem(["a", "b"], tasks), generations=1, method=method).model_dump())) == 1


def test_a_type_says_how_long_a_repeat_takes():
    types = {"check": {"mean_seconds": HOUR, "sd_seconds": 60, "repeat_seconds": 360}}
    plan = SteppedTeam(*staffed("a", task_types=types), *breaks(IDS[:2])).plan()
    assert lengths(plan) == pytest.approx({IDS[0]: 1, IDS[1]: 0.1})


def test_a_late_comer_goes_to_whoever_has_done_one_though_another_is_idle():
    team = SteppedTeam(*staffed("a", "b"), *breaks(IDS[:1]), completed(IDS[0], "b", 1))
    team.send(arrived("busy", 1, type="short"), progressed("busy", "b", 0, 1))
    plan = team.send(*breaks(IDS[1:2], 1))
    assert (queues(plan)["b"], lengths(plan)[IDS[1]]) == (["busy", IDS[1]], pytest.approx(0.25))
    assert lengths(team.send(completed("busy", "b", 1), progressed(IDS[1], "b", 0, 1))) == pytest.approx({IDS[1]: 0.25})


@pytest.mark.parametrize("decision", [event("task.pinned", id=IDS[2], analyst="c"), progressed(IDS[2], "c")])
def test_the_rest_follow_one_that_a_person_takes_or_is_given(decision):
    team = SteppedTeam(*staffed("a", "b"), *breaks())
    assert holders(team.send(*staffed("c")[1:], decision)) == {"c"}


def test_tasks_that_are_found_to_have_one_cause_are_brought_together_but_not_under_review():
    for review, count in (("off", 1), ("moves", 3)):
        team = SteppedTeam(*staffed("a", "b", "c", review=review), *(arrived(id_) for id_ in IDS))
        assert len(holders(team.send(*(event("task.updated", id=id_, incident="found") for id_ in IDS)))) == count


def test_they_are_shared_out_only_as_far_as_a_due_time_needs():
    plan = SteppedTeam(*staffed("a", "b", "c", "d"), *breaks(due=at(1.6))).plan()
    assert len(holders(plan)) == 2
    assert max(task["end_seconds"] for queue in plan["analysts"] for task in queue["tasks"]) <= 1.6 * HOUR


def test_they_move_whole_when_their_analyst_leaves_and_nobody_gets_one_that_they_may_not_do():
    team = SteppedTeam(*staffed("a", "b", "c"), *breaks(IDS[:4]), *breaks(IDS[4:], not_by=["b"]))
    [first] = holders(team.plan())
    assert holders(team.send(event("analyst.absent", id=first))) == {"a", "c"} - {first}


def test_a_fund_of_repeats_is_forecast_to_be_on_time_and_is():
    team = SteppedTeam(*staffed("a"), cut_off("F", 2.6), *breaks(group="F"))
    [fund] = groups_of(ShiftForecast(team.mirror, team.mirror.team.now))
    assert fund.on_time_probability > 0.9
    assert fund.expected_finish.timestamp() - team.mirror.team.now == pytest.approx(2 * HOUR, rel=0.05)


def test_only_the_first_teaches_how_long_the_type_takes():
    team = SteppedTeam(*staffed("a", learning=True), *breaks())
    reports = zip(IDS, (3600, 60, 60, 60, 60), strict=True)
    team.send(*(event("task.completed", 1, id=id_, analyst="a", spent_seconds=spent) for id_, spent in reports))
    state = team.mirror.team
    assert state.type_in_force("check").mean_seconds == pytest.approx(HOUR, rel=0.02)
    assert sorted(done.complexity for done in state.done.values()) == [0.25, 0.25, 0.25, 0.25, 1]


@pytest.mark.parametrize("seed", range(5))
def test_every_plan_keeps_the_rules_and_time_alone_moves_nothing_back(seed):
    dice = random.Random(seed)
    people = list("abcd")
    team = SteppedTeam(*staffed(*people), configured(review=dice.choice(["off", "off", "moves", "all"])))
    team.send(shift("d", (0, 1)), cut_off("F", 3))
    extras = [{}, {"priority": 1}, {"due": at(2)}, {"group": "F"}, {"not_by": ["a"]}, {"type": "short"}]
    extras += [{"pinned_to": "b"}, {"checks": "t0"}, {"after": ["t1"]}]
    for number in range(30):
        hours = number / 30
        id_ = f"t{dice.randrange(number + 1)}"
        analyst = dice.choice(people)
        report = [
            progressed(id_, analyst, 0.2, hours),
            completed(id_, analyst, hours),
            event("task.declined", hours, id=id_, analyst=analyst),
            event("task.held", hours, id=id_),
        ]
        team.send(arrived(f"t{number}", hours, incident=dice.choice("xy"), **dice.choice(extras[: 5 + number])))
        settled = assignees(team.send(dice.choice(report)))  # each plan is checked as it is sent
        team.step()
        team.step()
        assert assignees(team.plan()) == settled


@pytest.mark.long
def test_a_day_takes_much_less_time_than_with_the_same_tasks_unmarked():
    def hours(is_marked):
        days = IncidentDays(Conditions(load=0.7), is_marked=is_marked)
        return sum(play(days, Arm("evenhand"), seed)["hours_spent"] for seed in range(2))

    assert hours(is_marked=True) < 0.85 * hours(is_marked=False)
