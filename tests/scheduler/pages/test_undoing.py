import json

import pytest

from scheduler.pages.undoing import undoing
from shared.events import parse_event
from tests.support.builders import arrived, assignees, at, event, pattern, progressed, span, staffed
from tests.support.stepped import SteppedTeam

SHORTER = {"mean_seconds": 60, "sd_seconds": 6}
ACTIONS = {
    "arrival": arrived("new"),
    "edit": event("task.updated", id="x", priority=1, due=at(3), title="New", labels=["nav"], requires=["senior"]),
    "completion": event("task.completed", id="started", analyst="a"),
    "completion of a held task": event("task.completed", id="held"),
    "cancellation": event("task.cancelled", id="pinned"),
    "reopening": event("task.reopened", id="finished"),
    "split": event("task.split", id="x", parts=3),
    "pin": event("task.pinned", id="x", analyst="b"),
    "pin over a pin": event("task.pinned", id="pinned", analyst="a"),
    "unpinning": event("task.unpinned", id="pinned"),
    "hold": event("task.held", id="started"),
    "resumption": event("task.resumed", id="held"),
    "decline": event("task.declined", id="x", analyst="a"),
    "start": progressed("x", "a"),
    "progress": progressed("started", "a", 0.9),
    "fund": event("group.updated", id="F", due=at(1), owners=["a"]),
    "settings": event("team.configured", settings={"review": "all", "move_cost": 3}),
    "estimate": event("team.configured", task_types={"check": SHORTER, "new": SHORTER}),
    "retirement": event("team.configured", task_types={"short": None}),
    "joiner": event("analyst.updated", id="c"),
    "leaver": event("analyst.removed", id="b"),
    "profile": event("analyst.updated", id="b", name="B", efficiency={"check": 0}, qualifications={"senior": None}),
    "hours": span("b", (2, 12), (6, 12)),
    "pattern": pattern("c0", {"mon": [["09:00", "17:00"]]}),
    "absence": event("analyst.absent", id="b"),
    "return": event("analyst.returned", id="away"),
}


def a_team():
    team = SteppedTeam(
        *staffed("a", "b", "away"),
        event("analyst.updated", id="c0"),
        event("analyst.absent", id="away"),
        event("analyst.updated", id="b", efficiency={"check": 0.5}),
        event("group.updated", id="F", due=at(7)),
        *(arrived(id_, group="F") for id_ in ("x", "started", "held", "finished")),
        arrived("pinned", pinned_to="b"),
        progressed("started", "a", 0.5),
        event("task.held", id="held", reason="Custodian", until=at(5)),
        event("task.cancelled", id="finished"),
    )
    assert assignees(team.plan())["x"] == "a"
    return team


def as_people_see_it(team):
    problem = team.problem()
    del problem["revision"]
    for analyst in problem["analysts"]:
        speeds = analyst.pop("efficiency", {})
        analyst["speeds"] = [speeds.get(name, 1) for name in problem["task_types"]]
    for task in problem["tasks"]:
        for of_the_plan in ("inertia", "assigned_to"):
            task.pop(of_the_plan, None)
    return problem | {part: sorted(problem[part], key=lambda row: row["id"]) for part in ("analysts", "tasks")}


@pytest.mark.parametrize("name", ACTIONS)
def test_an_undone_action_leaves_the_team_as_it_was(name):
    team = a_team()
    before = as_people_see_it(team)
    state = team.mirror.team
    undo = undoing(state, [parse_event(json.dumps(ACTIONS[name]).encode()).data], state.now, state.finished)

    team.send(ACTIONS[name])
    assert as_people_see_it(team) != before
    for drafts in undo.model_dump(mode="json").values():
        team.send(*(event(draft["type"], **draft["data"]) for draft in drafts))
    assert as_people_see_it(team) == before
    assert not team.rejections


def test_an_undone_pin_goes_back_to_whoever_had_it():
    team = a_team()
    state = team.mirror.team
    undo = undoing(state, [parse_event(json.dumps(ACTIONS["pin"]).encode()).data], state.now, {})
    assert [(draft.type, draft.data.get("analyst")) for draft in undo.first + undo.after] == [
        ("task.pinned", "a"),
        ("task.unpinned", None),
    ]


def test_an_analyst_takes_back_only_their_own_completion():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), event("task.completed", id="x", analyst="a"))
    assert team.outcome(event("task.reopened", id="x", analyst="b")).name == "rejected"
    assert team.outcome(event("task.reopened", id="x", analyst="a")).name == "applied"
