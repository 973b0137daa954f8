import random

import pytest

from scheduler import solve
from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.pages.manager_board import board_of
from scheduler.simulation.fund_days import FundDays
from tests.support.builders import (
    HOUR,
    MORNING,
    arrived,
    assignees,
    at,
    by_id,
    configured,
    event,
    problem,
    progressed,
    queues,
    staffed,
)
from tests.support.forecasts import fund_chances_and_outcomes, with_history
from tests.support.histories import SEEDS, any_event, opening
from tests.support.stepped import SteppedTeam


def group(id_, **data):
    return event("group.updated", id=id_, **data)


def funds(team):
    return {fund.id: fund for fund in groups_of(ShiftForecast(team.mirror, team.ledger.clock.now))}


def test_a_groups_due_time_is_for_its_tasks_that_have_none():
    team = SteppedTeam(*staffed("a"), arrived("x", group="F"), arrived("own", group="F", due=at(7)))
    team.send(group("F", due=at(3)))
    assert {t["id"]: t["due_in_seconds"] for t in team.problem()["tasks"]} == {"x": 3 * HOUR, "own": 7 * HOUR}
    team.send(group("F", due=None))
    assert by_id(team.problem()["tasks"])["x"]["due_in_seconds"] is None


@pytest.mark.parametrize("owners", ["abc", "cba", "b"])
def test_work_leans_to_the_first_owner(owners):
    team = SteppedTeam(*staffed(*"abc"), group("F", owners=list(owners)), arrived("x", group="F"))
    assert assignees(team.plan()) == {"x": owners[0]}
    written = problem("abc", [{"id": "x", "group": "F"}]) | {"groups": [{"id": "F", "owners": list(owners)}]}
    assert assignees(solve(written, generations=1).model_dump()) == {"x": owners[0]}


@pytest.mark.parametrize("fund", "FG")
def test_work_leans_to_whoever_is_on_that_fund_today_unless_the_setting_is_0(fund):
    def taker(**settings):
        earlier = [arrived("f", group="F"), arrived("g", group="G"), progressed("f", "a", 1), progressed("g", "b", 1)]
        return assignees(SteppedTeam(*staffed("a", "b", **settings), *earlier, arrived("x", group=fund)).plan())["x"]

    assert (taker(), taker(ownership=0)) == ({"F": "a", "G": "b"}[fund], "a")


def test_a_morning_of_funds_with_no_owners_is_dealt_a_fund_to_a_person():
    tasks = [arrived(f"{fund}{i}", group=fund, type="short") for i in range(3) for fund in "FGH"]
    plan = SteppedTeam(*staffed(*"abc"), *tasks).plan()
    assert sorted("".join(task[0] for task in queue) for queue in queues(plan).values()) == ["FFF", "GGG", "HHH"]


def test_the_cost_of_ownership_is_as_the_model_gives_it():
    def objective(ownership):
        pins = {"first": "F", "second": "F", "done": "F", "new": "FFG"}
        tasks = [{"id": f"{a}{i}", "group": g, "pinned_to": a} for a in pins for i, g in enumerate(pins[a])]
        analysts = ["first", "second", "new", {"id": "done", "done": [{"type": "check", "group": "F"}]}]
        written = problem(analysts, tasks, ownership=ownership) | {
            "groups": [{"id": "F", "owners": ["first", "second"]}]
        }
        return solve(written, generations=1).score.objective

    assert objective(0) - objective(2) == pytest.approx(2 * (0 + 1 / 4 + 1 / 2 + (1 + 1 / 2 + 1)))


def test_a_funds_task_with_little_slack_does_not_wait_for_its_owner():
    def taker(due):
        busy = [arrived("busy", type="short"), progressed("busy", "a"), arrived("other", priority=3, pinned_to="b")]
        team = SteppedTeam(*staffed("a", "b", ownership=1), group("F", owners=["a"], due=at(due)), *busy)
        return assignees(team.send(arrived("x", group="F", type="short")))["x"]

    assert (taker(0.3), taker(8)) == ("b", "a")


def test_funds_come_most_at_risk_first_with_what_is_in_their_way():
    team = SteppedTeam(
        *staffed("a", "b"),
        *(group(id_, due=at(due)) for id_, due in {"safe": 7, "held": 1.2, "tight": 2, "later": 200}.items()),
        arrived("s", group="safe"),
        arrived("h", group="held"),
        event("task.held", id="h"),
        arrived("made", group="tight"),
        arrived("check", group="tight", checks="made"),
        arrived("l", group="later", not_before=at(24)),
        arrived("u", group="undated", not_before=at(4)),
    )
    found = funds(team)
    assert [(id_, fund.open) for id_, fund in found.items()] == [
        ("held", 1),
        ("tight", 2),
        ("safe", 1),
        ("later", 1),
        ("undated", 1),
    ]
    assert [found[id_].on_time_probability for id_ in ("held", "safe", "later", "undated")] == [0, 1, None, None]
    assert 0 < found["tight"].on_time_probability < 0.6
    assert abs((found["tight"].expected_finish - MORNING).total_seconds() - 2 * HOUR) < 1200
    assert found["safe"].would_help == []
    assert found["held"].would_help == ["On hold: h."]


def test_a_fund_whose_check_nobody_may_do_is_known_to_be_late_from_the_start():
    team = SteppedTeam(
        *staffed("a"), group("F", due=at(7)), arrived("x", group="F"), arrived("y", group="F", checks="x")
    )
    assert funds(team)["F"].on_time_probability == 0
    team.send(progressed("x", "a"))
    assert funds(team)["F"].on_time_probability == 0
    assert "Nobody who is in may do y." in funds(team)["F"].would_help


def test_a_funds_chances_are_about_what_happens():
    chances, on_time = fund_chances_and_outcomes(with_history(FundDays(analysts=4), 0, 3)).T
    assert abs(chances.mean() - on_time.mean()) < 0.25
    assert on_time[chances >= 0.95].mean() > 0.8


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_board_can_be_drawn_at_every_point_of_any_history(seed):
    chance = random.Random(seed)
    team = SteppedTeam(configured(), group("F", due=at(3)))
    assert board_of(team.mirror, team.ledger.clock.now).groups[0].open == 0
    team.step(*opening())
    for number in range(80):
        team.step(any_event(chance, number / 2))
        board = board_of(team.mirror, team.ledger.clock.now)
        assert board.summary.open_tasks == len(team.mirror.team.tasks)
        assert all(0 <= (fund.on_time_probability or 0) <= 1 for fund in board.groups)
