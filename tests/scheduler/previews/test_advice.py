"""What advice says, beside what then happens."""

import json

import numpy as np
import pytest

from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.previews import advice
from scheduler.previews.what_if import what_if
from scheduler.simulation.day import Day, Fund, Job, SimulatedAnalyst
from scheduler.simulation.fund_days import FundDays
from scheduler.team.arrays.mirror import Mirror
from shared.events import parse_event
from shared.problem import Profile, TaskType
from shared.settings import Settings
from tests.support.advised import StoppedDay
from tests.support.builders import (
    MORNING,
    arrived,
    completed,
    configured,
    cut_off,
    event,
    progressed,
    queues,
    shift,
    staffed,
)
from tests.support.forecasts import with_history
from tests.support.stepped import SteppedTeam


def advice_for(team, fund="F"):
    return advice.advice_for(team.mirror, team.mirror.team.now, fund)


def funds(team):
    return {fund.id: fund for fund in groups_of(ShiftForecast(team.mirror, team.mirror.team.now))}


def follow(team, action):
    team.send(*(event(each.type.removeprefix("evenhand."), None, **each.data) for each in action.events))


def of_f(*ids, **data):
    return [arrived(id_, group="F", **data) for id_ in ids]


CASES = {
    "Have Ann stay an hour longer": [
        *staffed("a", length=1.5),
        event("analyst.updated", id="a", name="Ann"),
        cut_off("F", 3),
        *of_f("x", "y"),
    ],
    "Have a and b stay an hour longer": [*staffed("a", "b", length=1.5), cut_off("F", 3), *of_f(*"wxyz")],
    "Have a take their break after the cut-off": [
        configured(),
        shift("a", (0, 0.5), (1.5, 8)),
        cut_off("F", 1.5),
        *of_f("x"),
    ],
    "Split x between two people": [*staffed("a", "b"), cut_off("F", 0.75), *of_f("x")],
    "Have a do x next": [*staffed("a"), cut_off("F", 1.5), arrived("urgent", priority=1), *of_f("x")],
    "Unpin x, y": [*staffed("a"), shift("b", (24, 30)), cut_off("F", 3), *of_f("x", "y", pinned_to="b")],
    "Chase what is awaited, and resume x now": [*staffed("a"), cut_off("F", 3), *of_f("x"), event("task.held", id="x")],
    "Qualify a for senior today": [*staffed("a"), cut_off("F", 3), *of_f("x", requires=["senior"])],
}


@pytest.mark.parametrize("words", CASES)
def test_following_advice_gives_the_board_the_chance_that_it_stated(words):
    team = SteppedTeam(*CASES[words])
    plan = team.plan()
    action = {action.words: action for action in advice_for(team).actions}[words]
    assert team.plan() == plan
    assert action.before == funds(team)["F"].on_time_probability < 0.5
    follow(team, action)
    assert action.after == funds(team)["F"].on_time_probability > action.before + 0.4


def test_a_proposal_that_would_save_the_fund_is_advised():
    team = SteppedTeam(*staffed("a", review="moves"), cut_off("F", 1.5), *of_f("x", "y"))
    team.send(shift("b", (0, 8)))
    action = {action.words: action for action in advice_for(team).actions}["Approve the waiting proposal"]
    follow(team, action)
    assert action.before < 0.1 < 0.9 < action.after == funds(team)["F"].on_time_probability


@pytest.mark.long
def test_people_who_follow_advice_gain_about_what_it_stated():
    start = MORNING.timestamp()
    people = [SimulatedAnalyst(Profile(id="a"), [(start + 60, start + 1140)])]
    jobs = [Job(id_, "check", 2, 0.5, start, 600, group="F") for id_ in "xy"]
    types = {"check": TaskType(mean_seconds=600, sd_seconds=200)}
    day = Day(types, Settings(), people, jobs, start, start + 1600, funds={"F": Fund(("a",), start + 1500)})
    stopped = StoppedDay(day, start + 30)
    [first, *_] = advice.advice_for(stopped.mirror, stopped.now, "F").actions
    ignored, followed = (
        np.mean(["F" not in stopped.funds_late(luck, events) for luck in range(40)]) for events in ((), first.events)
    )
    assert first.words == "Have a stay an hour longer"
    assert first.after - first.before > 0.3
    assert followed - ignored == pytest.approx(first.after - first.before, abs=0.15)


@pytest.mark.parametrize(
    ("work", "obstacle"),
    [
        (of_f("x", complexity=3), "It is about "),
        (of_f("x", after=["unsent"]), "It waits for tasks that have not been sent: unsent."),
        ([event("analyst.updated", id="a", efficiency={"check": 0}), *of_f("x")], "Nobody has the skill for x."),
    ],
    ids=["too much work", "an unknown prerequisite", "no skill"],
)
def test_where_nothing_helps_there_is_only_the_obstacle(work, obstacle):
    team = SteppedTeam(*staffed("a"), cut_off("F", 1), *work)
    found = advice_for(team)
    assert (found.tried > 0, found.actions) == (True, [])
    [sentence] = funds(team)["F"].would_help
    assert sentence.startswith(obstacle)


def test_luck_is_not_taken_for_a_gain():
    """One person must do it all, so no order or split changes an even chance."""
    for count in range(2, 6):
        team = SteppedTeam(*staffed("a"), cut_off("F", count), *of_f(*map(str, range(count))))
        found = advice_for(team)
        assert 0.3 < funds(team)["F"].on_time_probability < 0.7
        assert (found.tried > 3, found.actions) == (True, [])


def test_a_larger_team_gets_fewer_tries(monkeypatch):
    team = SteppedTeam(*staffed("a"), cut_off("F", 3), *of_f(*"wxyz"))
    assert advice_for(team).tried > 2
    monkeypatch.setattr(advice, "_RECORDS_COPIED", 1)
    assert advice_for(team).tried == 2


def with_a_fund_left_until_last():
    """There is time for F, or for both G and H."""
    team = SteppedTeam(*staffed("a"), arrived("busy", type="short"), progressed("busy", "a"))
    team.send(cut_off("F", 2.6), cut_off("G", 2.7), cut_off("H", 2.7))
    team.send(*of_f("x", "y"), arrived("g", group="G"), arrived("h", group="H"))
    return team


def test_a_fund_left_until_last_says_so_and_is_not_advised_to_be_saved_at_anothers_cost():
    team = with_a_fund_left_until_last()
    before = funds(team)
    assert [id_ for id_, fund in before.items() if fund.left_until_last] == ["F"]
    assert not [action for action in advice_for(team).actions if action.words.startswith("Protect")]
    team.send(event("group.updated", id="F", protected=True))
    after = funds(team)
    assert (after["F"].protected, after["F"].left_until_last) == (True, False)
    assert after["F"].on_time_probability > 0.9
    assert on_time(after) < on_time(before) + 0.1


def on_time(funds):
    return sum(fund.on_time_probability for fund in funds.values())


def gains_over_all_funds(seed):
    """Of each action that is advised part-way through a fund day, by its preview."""
    day = with_history(FundDays(load=1.0, analysts=6), seed, 1)
    stopped = StoppedDay(day, day.start + round(0.45 * (day.end - day.start)))
    mirror, now = stopped.mirror, stopped.now
    for id_ in day.funds:
        for action in advice.advice_for(mirror, now, id_).actions:
            envelopes = [event(each.type.removeprefix("evenhand."), None, **each.data) for each in action.events]
            events = [parse_event(json.dumps(envelope).encode(), now) for envelope in envelopes]
            changes = what_if(Mirror(mirror.team.copy()), now, events).funds
            yield sum(fund.after - fund.before for fund in changes if None not in (fund.before, fund.after))


@pytest.mark.long
def test_no_advice_costs_the_other_funds_more_than_it_gains():
    gains = [gain for seed in (1, 2) for gain in gains_over_all_funds(seed)]
    assert len(gains) > 2
    assert min(gains) > 0


@pytest.mark.parametrize(("undone", "first"), [(False, {"x", "y"}), (True, {"g", "h"})])
def test_a_protected_funds_work_is_done_first_unless_that_is_undone(undone, first):
    team = with_a_fund_left_until_last()
    protect = event("group.updated", id="F", protected=True)
    team.send(protect)
    if undone:
        team.send(event("event.undone", source="test", id=protect["id"]))
    team.send(completed("busy", "a", 0.15))
    done = []
    for hour in (0.15, 1.15):
        done.append(queues(team.plan())["a"][0])
        team.send(progressed(done[-1], "a", 0, hour), completed(done[-1], "a", hour + 1))
    assert set(done) == first


def test_simulated_people_take_over_work_that_the_plan_hands_on_during_a_break():
    start = MORNING.timestamp()
    away = SimulatedAnalyst(Profile(id="a"), [(start, start + 60), (start + 3000, start + 4000)])
    later = SimulatedAnalyst(Profile(id="b"), [(start + 200, start + 4000)])
    types = {"check": TaskType(mean_seconds=600, sd_seconds=60)}
    funds = {"F": Fund(("a",), start + 1500)}
    day = Day(
        types,
        Settings(),
        [away, later],
        [Job("x", "check", 2, 0.5, start, 600, group="F")],
        start,
        start + 4000,
        funds=funds,
    )
    stopped = StoppedDay(day, start + 100)
    [fund] = groups_of(ShiftForecast(stopped.mirror, stopped.now))
    assert fund.on_time_probability > 0.9
    assert stopped.funds_late(0) == set()
