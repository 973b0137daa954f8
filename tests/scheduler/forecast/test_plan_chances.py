"""Whatever shows a chance shows the same one."""

import pytest

from scheduler.forecast.plan_chances import with_chances
from scheduler.forecast.shift_forecast import ShiftForecast, forecast_of
from scheduler.look_ahead.rules import is_decided_ahead
from scheduler.pages.analyst_desk import Desks
from scheduler.pages.manager_board import board_of
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.fund_days import DAILY, MONTH_END, FundDays
from scheduler.simulation.policies import Arm
from scheduler.simulation.world import World
from scheduler.team.documents import published_plan
from tests.support.builders import HOUR, arrived, at, completed, cut_off, event, progressed, queues, staffed, warnings
from tests.support.forecasts import with_history
from tests.support.stepped import SteppedTeam

WIDE = {"check": {"mean_seconds": HOUR, "sd_seconds": HOUR / 4}}


def board(team):
    return board_of(team.mirror, team.mirror.team.now)


def fund_chances(team):
    return {fund.id: fund.on_time_probability for fund in board(team).groups}


def at_risk(document):
    return next((warning for warning in document.warnings if warning.code == "at_risk"), None)


def test_the_board_the_desk_the_plan_and_the_forecast_give_the_same_figures():
    tasks = [arrived(f"t{i}", group="F") for i in range(6)]
    team = SteppedTeam(*staffed("a", "b", length=3.2, task_types=WIDE, max_load=1.2), cut_off("F", 3), *tasks)
    mirror, now = team.mirror, team.mirror.team.now
    expected = {t.id: (t.finish_probability, t.on_time_probability) for t in forecast_of(mirror, now).tasks}
    assert any(0.1 < on_time < finished < 0.95 for finished, on_time in expected.values())

    plan = with_chances(published_plan(mirror, now), ShiftForecast(mirror, now))
    desks = [Desks(mirror, now).of(analyst).analyst for analyst in "ab"]
    for rows in (board(team).analysts, desks, plan.analysts):
        assert {t.id: (t.probability, t.on_time_probability) for row in rows for t in row.tasks} == expected
        assert [row.completion_probability for row in rows] == [row.completion_probability for row in desks]
    assert at_risk(plan).groups == ["F"]
    assert plan.warnings == board(team).warnings


@pytest.mark.parametrize("others", [1, 2], ids=["among urgent work", "among ordinary work"])
def test_the_chance_of_a_fund_with_mixed_priorities_is_of_what_following_the_plan_does(others):
    team = SteppedTeam(
        *staffed("a"),
        cut_off("F", 1.75),
        *(arrived(f"other{i}", priority=others) for i in range(3)),
        arrived("low", group="F", priority=3),
        arrived("high", group="F", priority=1, type="short"),
    )
    chance = fund_chances(team)["F"]
    hours = 0
    while {"low", "high"} & team.mirror.team.tasks.keys():
        first = queues(team.plan())["a"][0]
        team.send(progressed(first, "a", hours=hours))
        hours += 1 / 6 if first == "high" else 1
        team.send(completed(first, "a", hours))
    assert chance == pytest.approx(float(hours < 1.75), abs=0.2)


def test_no_warning_names_a_fund_that_a_colleague_will_save():
    """By its queue alone, `late` would be late. But b comes free, and takes it."""
    team = SteppedTeam(*staffed("a", length=8, move_cost=100), cut_off("F", 2.5), arrived("long", complexity=2))
    team.send(progressed("long", "a"), arrived("late", group="F"))
    team.send(*staffed("b", move_cost=100), arrived("brief", type="short"), progressed("brief", "b"))
    assert "late" in warnings(team.plan())["at_risk"]
    assert fund_chances(team)["F"] > 0.9
    assert at_risk(board(team)) is None
    assert "at_risk" not in warnings(team.revisions[-1])


def named(document):
    warning = at_risk(document)
    return warning and (warning.message, warning.tasks, warning.groups)


class _ComparingWithTheBoard(Evenhand):
    def __init__(self):
        super().__init__()
        self.mirror.has_readers = True
        self.pairs = []

    def tell(self, now, events):
        super().tell(now, events)
        if self.revisions and is_decided_ahead(self.mirror.instance(now)):
            self.pairs.append((named(self.revisions[-1]), named(board(self))))


@pytest.mark.long
@pytest.mark.parametrize("shape", [DAILY, MONTH_END], ids=["daily", "month end"])
def test_all_through_a_fund_day_the_latest_revision_warns_of_what_the_board_does(shape):
    policy = _ComparingWithTheBoard()
    World(Arm("evenhand").applied_to(with_history(FundDays(1.0, analysts=4, shape=shape), 1, 1))).play(policy)
    told, shown = zip(*policy.pairs, strict=True)
    assert len(set(map(str, shown))) > 10
    assert told == shown


def test_a_fund_at_risk_is_warned_of_though_each_of_its_tasks_is_likely_to_be_on_time():
    tasks = [arrived(f"for-{analyst}", group="F", pinned_to=analyst) for analyst in "abcdef"]
    team = SteppedTeam(*staffed(*"abcdef", task_types=WIDE), cut_off("F", 1.33), *tasks)
    found = board(team)
    assert warnings(team.revisions[-1])["at_risk"] == at_risk(found).message
    assert min(card.on_time_probability for row in found.analysts for card in row.tasks) > 0.8
    assert found.groups[0].on_time_probability < 0.8
    assert at_risk(found).groups == ["F"]


def test_urgent_work_that_a_manager_refused_to_give_out_is_not_counted_on():
    team = SteppedTeam(*staffed("a", review="all"), cut_off("F", 4), arrived("x", group="F", priority=1))
    assert board(team).proposal.urgent_probability_change == 1
    team.send(event("plan.rejected", proposal=team.ledger.review.pending))
    found = board(team)
    assert (found.groups[0].on_time_probability, found.summary.urgent_probability) == (0, 0)
    assert at_risk(found).tasks == ["x"]
    team.send(event("task.pinned", id="x", analyst="a"))
    assert fund_chances(team)["F"] > 0.95


@pytest.mark.parametrize("complexity", [1, 3])
def test_splitting_a_task_raises_no_alarm(complexity):
    team = SteppedTeam(*staffed("a", task_types=WIDE), arrived("x", complexity=complexity, due=at(complexity + 0.45)))
    plan = team.send(event("task.split", id="x", parts=4), event("task.split", id="x.1", parts=8))
    assert "at_risk" not in warnings(plan)
    assert at_risk(board(team)) is None
    assert min(card.on_time_probability for card in board(team).analysts[0].tasks) > 0.87


def test_the_services_plan_has_the_forecasts_chances(team):
    plan = team.send(*staffed("a", length=2.1, task_types=WIDE, max_load=1.2), arrived("x"), arrived("y"))
    forecast = {task["id"]: task["finish_probability"] for task in team.get("forecast")["tasks"]}
    assert {task["id"]: task["probability"] for task in plan["analysts"][0]["tasks"]} == forecast
    assert min(forecast.values()) < 0.9
