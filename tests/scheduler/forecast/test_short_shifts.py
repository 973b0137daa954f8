"""A fund day on which some people leave early, as a team lead would read it."""

import pytest

from scheduler.pages.manager_board import board_of
from tests.support.builders import arrived, assignees, at, configured, cut_off, event, queues, shift
from tests.support.stepped import SteppedTeam

MINUTES = {"price": 25, "cash": 35, "accrual": 30, "review": 15, "sign": 10}
PEOPLE = {
    "ann": (240, "review"),
    "bob": (100, "cash"),
    "cat": (240, "price"),
    "dev": (120, "cash"),
    "eve": (240, "sign"),
}


def fund(name, due, kinds):
    work = [arrived(f"{name}-{n}", type=kind, group=name) for n, kind in enumerate(kinds)]
    checks = [arrived(f"{name}-{n}-check", type="review", group=name, checks=f"{name}-{n}") for n in range(2)]
    after = [each["data"]["id"] for each in work + checks]
    sign = arrived(f"{name}-sign", type="sign", group=name, after=after, requires=["signer"])
    return [cut_off(name, due / 60), *work, *checks, sign]


@pytest.fixture
def team():
    types = {name: {"mean_seconds": 60 * mean, "sd_seconds": 15 * mean} for name, mean in MINUTES.items()}
    events = [configured(types)]
    for name, (leaves, likes) in PEOPLE.items():
        qualifications = {"signer": None} if name in ("ann", "bob") else {}
        preference = dict.fromkeys(MINUTES, 2) | {likes: 5}
        events.append(event("analyst.updated", id=name, preference=preference, qualifications=qualifications))
        events.append(shift(name, (0, leaves / 60)))
    usual = ["price", "cash", "accrual"]
    events += fund("alpha", 80, usual) + fund("beta", 115, usual)
    events += fund("gamma", 145, [*usual, "cash"]) + fund("delta", 175, [*usual, "cash"])
    return SteppedTeam(*events)


def board(team):
    return board_of(team.mirror, team.mirror.team.now)


def test_nobody_is_given_more_than_they_have_time_for_while_others_have(team):
    for row in board(team).analysts:
        assert sum(card.end_seconds - card.start_seconds for card in row.tasks) <= row.available_seconds
        assert all(card.end_seconds <= row.available_seconds for card in row.expected if card.type == "sign")


def test_a_fund_says_when_its_signers_leave_before_the_sign_off_is_ready(team):
    team.send(event("analyst.absent", id="ann", until=at(8)))
    delta = next(group for group in board(team).groups if group.id == "delta")
    assert delta.would_help == ["Everyone who may do delta-sign leaves before it is ready."]
    assert (delta.on_time_probability, delta.left_until_last) == (0, False)


def test_undoing_an_absence_gives_them_their_work_back(team):
    theirs = {task for task, analyst in assignees(team.plan()).items() if analyst == "cat"}
    absence = event("analyst.absent", id="cat", until=at(8))
    assert "cat" not in assignees(team.send(absence)).values()
    plan = team.send(event("event.undone", source=absence["source"], id=absence["id"]))
    assert len(theirs) > 1
    assert theirs <= set(queues(plan)["cat"])
