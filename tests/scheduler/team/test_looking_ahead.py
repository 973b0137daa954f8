"""What the look-ahead decides on a day with funds, as a team lead would judge it."""

import pytest

from scheduler import solve
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.fund_days import FundDays
from scheduler.simulation.policies import Arm, play_day
from tests.support.builders import (
    arrived,
    assignees,
    completed,
    configured,
    cut_off,
    event,
    problem,
    progressed,
    queues,
    shift,
    staffed,
    tick,
)
from tests.support.stepped import SteppedTeam


def with_a_queue_behind(due, *later, **settings):
    """Ann has an hour's work in hand, and a fund's task behind it. Bo has nothing, and then comes in."""
    team = SteppedTeam(*staffed("ann", **settings), shift("bo", (1 / 60, 8)), cut_off("F", due))
    team.send(arrived("busy", pinned_to="ann"), progressed("busy", "ann"), arrived("x", group="F", pinned_to="ann"))
    team.send(*later)
    return team


def test_one_fund_that_cannot_be_saved_is_left_until_two_that_can_are_out():
    funds = [cut_off("lost", 1.5), cut_off("first", 1.6), cut_off("second", 2.6)]
    tasks = [arrived(f"lost-{n}", group="lost") for n in range(2)] + [
        arrived(id_, group=id_) for id_ in ("first", "second")
    ]
    team = SteppedTeam(*staffed("a"), *funds, *tasks)
    done = []
    for hour in range(2):
        done.append(queues(team.plan())["a"][0])
        team.send(progressed(done[-1], "a", 0, hour), completed(done[-1], "a", hour + 1))
    assert done == ["first", "second"]


def test_one_large_fund_gives_way_to_two_small_ones_unless_it_is_protected():
    def first_started(*decisions):
        funds = [cut_off("large", 2.6), cut_off("g", 2.7), cut_off("h", 2.7)]
        tasks = [arrived(f"{fund}-{n}", group=fund) for n, fund in enumerate(("large", "large", "g", "h"))]
        return queues(SteppedTeam(*staffed("a"), *funds, *decisions, *tasks).plan())["a"][0].partition("-")[0]

    assert first_started() in ("g", "h")
    assert first_started(event("group.updated", id="large", protected=True)) == "large"


@pytest.mark.parametrize("is_shelved", [True, False])
def test_a_deep_backlog_changes_nothing_about_which_fund_goes_first(is_shelved):
    team = SteppedTeam(*staffed("a"), *(arrived(f"old-{n}", priority=3) for n in range(5_000)))
    team.mirror.shelves_from = 1_000 if is_shelved else 10_000
    team.send(cut_off("lost", 1.5), cut_off("first", 1.6), cut_off("second", 2.6))
    tasks = [arrived(id_, group=id_.partition("-")[0]) for id_ in ("lost-0", "lost-1", "first", "second")]
    assert queues(team.send(*tasks))["a"][0] == "first"
    assert team.mirror.team.up_next["a"] == "first"


def test_with_no_time_to_play_anything_the_rule_alone_gives_work_to_someone_free():
    team = with_a_queue_behind(1.5, configured(search_seconds=0), tick(1 / 60), event("task.unpinned", id="x"))
    assert team.mirror.team.up_next == {"bo": "x"}


def test_solve_keeps_the_only_signer_free_for_a_sign_off_as_the_service_does():
    people = [{"id": "signer", "qualifications": {"s": None}}, "maker"]
    tasks = [
        {"id": "nav", "group": "F", "type": "short", "pinned_to": "maker"},
        {"id": "sign", "group": "F", "type": "short", "after": ["nav"], "requires": ["s"]},
        {"id": "long", "group": "G", "pinned_to": "signer", "age_seconds": 30_000},
        {"id": "quick", "group": "G", "type": "short", "complexity": 1.2, "pinned_to": "signer"},
    ]
    funds = {"groups": [{"id": "F", "due_in_seconds": 2160}, {"id": "G", "due_in_seconds": 25_000}]}

    def first(method):
        plan = solve(problem(people, tasks) | funds, generations=1, method=method)
        return queues(plan.model_dump())["signer"][0]

    assert (first("ga"), first("anneal")) == ("quick", "long")


def test_the_only_one_who_may_sign_is_not_given_long_work_just_before_the_sign_off():
    team = SteppedTeam(*staffed("signer", "maker"), event("analyst.updated", id="signer", qualifications={"s": None}))
    team.send(cut_off("F", 0.6), cut_off("G", 7), arrived("nav", group="F", type="short", pinned_to="maker"))
    team.send(progressed("nav", "maker"), arrived("sign", group="F", type="short", after=["nav"], requires=["s"]))
    plan = team.send(arrived("long", group="G", due=None), arrived("quick", group="G", type="short", complexity=1.2))
    assert queues(plan)["signer"][0] == "quick"


@pytest.mark.parametrize(
    ("later", "settings", "taker"),
    [
        ([event("task.unpinned", id="x")], {}, "bo"),
        ([], {}, "ann"),
        ([configured(review="moves"), event("task.unpinned", id="x")], {}, "ann"),
    ],
    ids=["free to move", "pinned", "under review"],
)
def test_it_gives_waiting_work_to_someone_free_but_overrules_nobody(later, settings, taker):
    team = with_a_queue_behind(1.5, tick(1 / 60), *later, **settings)
    assert assignees(team.plan())["x"] == taker


def test_what_someone_was_told_to_start_stays_until_urgent_work_comes():
    team = SteppedTeam(*staffed("a"), cut_off("F", 6), cut_off("G", 3), arrived("x", group="F"))
    assert queues(team.send(arrived("y", 0.01, group="G", type="short")))["a"][0] == "x"
    assert queues(team.send(arrived("urgent", 0.02, priority=1, type="short")))["a"][0] == "urgent"


@pytest.mark.long
def test_the_same_day_gets_the_same_revisions_and_fewer_funds_are_late_than_under_the_tuned_queue():
    days = {seed: FundDays(load=1.0, analysts=6).day(seed) for seed in range(3000, 3004)}
    ours = {seed: Evenhand() for seed in days}
    late = [
        play_day(day, Arm("evenhand"), seed, lambda _, seed: ours[seed])["funds_late"] for seed, day in days.items()
    ]
    assert sum(late) < sum(play_day(day, Arm("fund-queue"), seed)["funds_late"] for seed, day in days.items())

    again = Evenhand()
    play_day(days[3000], Arm("evenhand"), 3000, lambda *_: again)
    assert again.revisions == ours[3000].revisions
