"""A team that shelves its backlog publishes just what one that does not would."""

import random

import pytest

from scheduler.team.arrays import shelf
from scheduler.team.search_requests import SearchRequests
from tests.support.builders import arrived, at, event, progressed, shift, staffed
from tests.support.stepped import SteppedTeam


def a_task(dice, number, hours):
    extras = [{}, {}, {}, {"due": at(dice.uniform(-1, 30))}, {"group": "F"}, {"type": "unknown"}, {"complexity": 9}]
    fields = {"priority": dice.randint(1, 4), "complexity": dice.uniform(0.3, 3)} | dice.choice(extras)
    return arrived(f"t{number}", hours, **{"type": dice.choice(["check", "short"])} | fields)


def something(dice, team, number, hours):
    state = team.mirror.team
    any_task = dice.choice(sorted(state.tasks))
    queued = dice.choice(sorted(state.assignee) or [any_task])
    usual = [
        a_task(dice, number, hours),
        event("task.completed", hours, id=queued),
        event("task.cancelled", hours, id=dice.choice([queued, any_task])),
        progressed(queued, dice.choice("abc"), 0.5, hours),
        event("task.updated", hours, id=any_task, priority=1, complexity=0.1),
        event("task.held", hours, id=any_task),
        arrived(f"t{number}", hours, after=[any_task], priority=1),
    ]
    rare = [shift("c", (0, dice.uniform(1, 6)), hours=hours), event("group.updated", hours, id="F", due=at(3))]
    return dice.choice(rare if dice.random() < 0.02 else usual)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.long
def test_the_same_is_deferred_and_warned_of(seed, monkeypatch):
    monkeypatch.setattr(shelf, "_WITNESSES", 12)
    dice = random.Random(seed)
    # With no time for it, the look-ahead is off, as it is for a backlog of the size that is really shelved.
    opening = [
        *staffed("a", "b", "c", length=5, ageing_hours=4, search_seconds=0),
        *(a_task(dice, i, -i / 200) for i in range(900)),
    ]
    shelving, plain = teams = [SteppedTeam(), SteppedTeam()]
    plain.mirror.shelves_from = 10**9
    shelving.mirror.shelves_from = 100
    shelved = []
    for number in range(900, 1150):
        hours = max(number - 1050, 0) * 0.06
        events = [something(dice, plain, number, hours)] if number > 900 else opening
        for team in teams:
            team.step(*events)
            SearchRequests(team.mirror.team).stop_holding_back()
            team.step()
        assert shelving.mirror.team.queues == plain.mirror.team.queues
        assert shelving.mirror.team.deferred == plain.mirror.team.deferred
        assert shelving.ledger.published.warnings == plain.ledger.published.warnings
        state = shelving.mirror.team
        shelved.append(len(state.tasks) - len(shelving.mirror.working_instance(state.now).tasks))
    assert sum(count > 150 for count in shelved) > 200
