"""Over random histories, events and then their undoing leave everything as it was."""

import random
from copy import deepcopy

import msgspec
import pytest

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import problem_of
from tests.support.builders import tick
from tests.support.histories import SEEDS, any_event, opening
from tests.support.recorded import RecordedTeam, undone

THE_PLANS = {"moves", "withdrawn", "last_assignee", "passed_over"}
# The plan takes work from someone who is out, and it is then theirs to return to. A work's list of checks only grows.
NOT_SAID = {*THE_PLANS, "holder", "returns_to", "in_hand_since", "stretches", "also_with", "checked_by", "stamps"}


def what_was_said(team):
    state = team.state
    tasks = {id_: msgspec.structs.asdict(task) for id_, task in team.all_tasks().items()}
    for task in tasks.values():
        for name in NOT_SAID | ({"cleared", "makers"} if task["ending"] else set()):
            del task[name]
    return deepcopy(
        {
            "tasks": tasks,
            "analysts": {id_: (each.profile.model_dump(), each.hours) for id_, each in state.analysts.items()},
            "departed": sorted(state.departed),
            "groups": {id_: (g.name, g.owners, g.day, g.requires) for id_, g in state.groups.items()},
            "configuration": (state.configuration.task_types, state.settings.model_dump()),
            "stale": {id_: each.why for id_, each in state.stale_checks.items()},
            "breaches": dict(state.breaches),
            "waiting": dict(state.waiting),
            "done": dict(state.done),
            "learned": team.learned(),
            "reports": [figures(team.report(day)) for day in range(-1, 3)],
            "trends": team.trends(),
        }
    )


def figures(report):
    """Who has an open task is the plan's to say."""
    names = ("completed", "hours_in", "hours_of_work", "well_being")
    people = {row["id"]: [row[name] for name in names] for row in report["analysts"]}
    return report | {"analysts": {id_: values for id_, values in people.items() if any(values)}}


def differences(before, after, path=()):
    if isinstance(before, list) and isinstance(after, list):
        before = dict(enumerate(before))
        after = dict(enumerate(after))
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), (*path, key))
    elif before != after:
        yield path, before, after


def settle(team, *events):
    team.step(*events)
    while team.request:
        team.step(result=team.search())


@pytest.mark.parametrize("seed", SEEDS)
def test_events_and_their_undoing_leave_what_was_said_the_makers_the_estimates_and_the_reports(seed):
    chance = random.Random(seed)
    team = RecordedTeam(*opening())
    hours = 0
    undid = 0
    for number in range(30):
        hours += chance.choice([0, 0.25, 2.5])
        settle(team, tick(hours), any_event(chance, hours), any_event(chance, hours))
        before = what_was_said(team)
        mistakes = [any_event(chance, hours) for _ in range(chance.choice([1, 1, 4]))]
        undoings = [undone(mistake) for mistake in reversed(mistakes)]
        if chance.random() < 0.5:
            mistakes = [mistake | {"undoid": f"file-{number}"} for mistake in mistakes]
            undoings = [undone(mistakes[0])]
        waiting = set(team.state.waiting)
        for mistake in mistakes:
            settle(team, mistake)
            waiting.update(team.state.waiting)
        if waiting - set(team.state.waiting):
            continue  # they let in other events, which stand

        settle(team, *undoings)
        undid += any(team.outcomes[each["id"]].name == "applied" for each in undoings)
        assert list(differences(before, what_was_said(team))) == [], [(m["type"], m["data"]) for m in mistakes]
    assert undid > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_undoing_in_any_order_leaves_a_team_that_holds_together(seed):
    chance = random.Random(seed)
    team = RecordedTeam(*opening())
    sent = []
    for number in range(100):
        if sent and chance.random() < 0.35:
            settle(team, undoing := undone(chance.choice(sent[-8:])))
            outcome = team.outcomes[undoing["id"]]
            assert outcome.name == "applied" or outcome.reason
        else:
            sent.append(any_event(chance, number / 20))
            settle(team, sent[-1])

        state = team.state
        in_hand = [task.holder for task in state.tasks.values() if task.in_hand_since]
        assert len(set(in_hand)) == len(in_hand)
        assert set(in_hand) <= state.analysts.keys()
        assert not state.analysts.keys() & state.departed.keys()
        assert all(team.task(part) for task in team.all_tasks().values() for part in task.parts)
        for task in state.tasks.values():
            assert not any(state.is_open(id_) for id_ in task.cleared)
        assert team.report()["carried_over"] == len(state.tasks)
    assert problem_of(Mirror(state.copy()), state.now).model_dump(mode="json") == team.problem()
    assert team.learned()["task_types"].keys() <= state.configuration.task_types.keys()
