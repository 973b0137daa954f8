"""A preview is held to what then happens."""

import json

import pytest

from scheduler.pages.manager_board import board_of
from scheduler.previews.alternatives import alternatives
from scheduler.previews.what_if import what_if
from scheduler.team.arrays.mirror import Mirror
from shared.events import parse_event
from tests.support.builders import arrived, assignees, cut_off, event, progressed, queues, shift, staffed
from tests.support.stepped import SteppedTeam


def fund_day(review="off", **settings):
    tasks = []
    for fund, due in {"F": 1.3, "G": 2.4, "H": 3.3}.items():
        tasks += [cut_off(fund, due), *(arrived(f"{fund}{i}", group=fund) for i in range(3))]
        tasks.append(arrived(f"{fund}-check", group=fund, checks=f"{fund}0", type="short"))
    team = SteppedTeam(*staffed(*"abc", search_generations=1, **settings), *tasks)
    team.send(progressed(queues(team.plan())["a"][0], "a"), event("team.configured", settings={"review": review}))
    return team


def copy_of(team):
    return Mirror(team.mirror.team.copy()), team.mirror.team.now


def board(team):
    return board_of(team.mirror, team.mirror.team.now)


def chances(team):
    return {fund.id: fund.on_time_probability for fund in board(team).groups}


def preview(team, sent):
    return what_if(*copy_of(team), [parse_event(json.dumps(sent).encode(), team.wall)])


@pytest.mark.parametrize("review", ["off", "moves", "all"])
@pytest.mark.parametrize("sent", [event("analyst.absent", id="b"), shift("d", (0, 8))], ids=["leaves", "joins"])
def test_a_what_if_shows_what_making_it_so_then_does(review, sent):
    team = fund_day(review)
    before = chances(team)
    found = preview(team, sent)
    assert {fund.id: fund.before for fund in found.funds} == before

    plan = team.send(sent)
    assert queues(found.plan.model_dump()) == queues(plan)
    assert {fund.id: fund.after for fund in found.funds} == chances(team)
    assert (found.after, found.plan.proposal) == (board(team).summary, board(team).proposal)
    if review == "off":
        assert chances(team) != before
    if review == "all":
        assert found.plan.proposal.changes
        assert not any(change["to"] for change in found.changes)


def test_a_change_that_has_nothing_to_do_with_a_fund_leaves_its_chance_exactly_as_it_was():
    team = SteppedTeam(*staffed("a", "b"), cut_off("F", 1), arrived("x", group="F", pinned_to="a"))
    (fund,) = preview(team, arrived("other", priority=1, pinned_to="b")).funds
    assert 0.2 < fund.before == fund.after < 0.8


@pytest.mark.parametrize("task", ["F2", "G-check"])
def test_a_moves_preview_gives_each_funds_chance_as_the_board_then_does(task):
    team = fund_day(drift_threshold=1e9)
    before = chances(team)
    found = [one for one in alternatives(*copy_of(team), task) if not one.cannot]
    assert len({tuple(fund.after for fund in one.funds) for one in found}) > 1
    for one in found:
        team = fund_day(drift_threshold=1e9)
        team.step(event("task.pinned", id=task, analyst=one.analyst))
        assert {fund.id: (fund.before, fund.after) for fund in one.funds} == {
            id_: (before[id_], chance) for id_, chance in chances(team).items()
        }
        drawn = [card for row in board(team).analysts for card in row.tasks + row.expected]
        card = next(card for card in drawn + board(team).deferred if card.id == task)
        assert (one.probability, one.end_seconds) == (card.probability, card.end_seconds)


def test_in_a_large_team_only_the_best_alternatives_are_played_out_unless_one_is_asked_for():
    team = SteppedTeam(*staffed(*"abcdefghijkl"), arrived("x"))
    first, *_, last = alternatives(*copy_of(team), "x")
    assert (first.analyst, first.probability, last.probability) == (assignees(team.plan())["x"], 1, None)
    assert alternatives(*copy_of(team), "x", last.analyst)[0].probability == 1
