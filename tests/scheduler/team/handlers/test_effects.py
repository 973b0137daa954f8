"""Whatever the order of splits, removals and the rest, an event that is plainly applied shows its effect at once."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.builders import TYPES, arrived, assignees, at, by_id, event, shift, staffed
from tests.support.stepped import SteppedTeam

tasks = st.sampled_from(["x", "x.1", "x.2", "x.1.1", "y"])
people = st.sampled_from("abc")


def happening(kind, **fields):
    return st.fixed_dictionaries(fields).map(lambda data: (kind, data))


happenings = st.one_of(
    happening("task.arrived", id=tasks, type=st.sampled_from(list(TYPES)), pinned_to=st.none() | people),
    happening("task.updated", id=tasks, title=st.sampled_from(["one", "two"])),
    happening("task.split", id=tasks, parts=st.just(2)),
    happening("task.progressed", id=tasks, analyst=people, progress=st.just(0.5)),
    *(happening(f"task.{verb}", id=tasks, analyst=people) for verb in ("pinned", "declined", "completed")),
    *(happening(f"task.{verb}", id=tasks) for verb in ("unpinned", "cancelled", "reopened")),
    *(happening(f"analyst.{verb}", id=people) for verb in ("removed", "absent", "returned")),
    happening("analyst.updated", id=people, default_efficiency=st.sampled_from([0, 1])),
    happening("analyst.availability_changed", id=people, windows=st.just(shift("", (0, 30))["data"]["windows"])),
    happening("team.configured", task_types=st.sampled_from([TYPES, {"short": None}])),
)


def facts(team):
    problem = team.problem()
    return (
        {task["id"]: (task["title"], task["pinned_to"], task["excluded"]) for task in problem["tasks"]},
        {analyst["id"]: analyst["default_efficiency"] for analyst in problem["analysts"]},
        problem["task_types"],
    )


def has_its_effect(team, kind, data):
    problem = team.problem()
    stored = team.mirror.team.tasks
    id_ = data.get("id")
    about = [task for task in stored.values() if id_ in (task.id, *task.part_of)]
    analyst = by_id(problem["analysts"]).get(id_)
    given_to = assignees(team.plan())
    return {
        "task.arrived": lambda: id_ in stored,
        "task.reopened": lambda: id_ in stored,
        "task.split": lambda: id_ not in stored,
        "task.updated": lambda: about and all(task.title == data["title"] for task in about),
        "task.progressed": lambda: stored[id_].progress == 0.5,
        "task.pinned": lambda: about and all(given_to.get(t.id, data["analyst"]) == data["analyst"] for t in about),
        "task.unpinned": lambda: about and not any(task.pinned_to for task in about),
        "task.declined": lambda: about and all(given_to.get(task.id) != data["analyst"] for task in about),
        "task.completed": lambda: not about,
        "task.cancelled": lambda: not about,
        "analyst.removed": lambda: not analyst and all(task.pinned_to != id_ for task in stored.values()),
        "analyst.updated": lambda: analyst["default_efficiency"] == data["default_efficiency"],
        "analyst.absent": lambda: analyst["available_seconds"] == 0,
        "analyst.returned": lambda: analyst["available_seconds"] > 0,
        "analyst.availability_changed": lambda: analyst["available_seconds"] > 0,
        "team.configured": lambda: ("short" in problem["task_types"]) == bool(data["task_types"]["short"]),
    }[kind]()


@settings(max_examples=30)
@given(st.lists(st.tuples(happenings, st.sampled_from([0, 0, 0, 0.25])), min_size=10, max_size=30))
def test_no_event_is_applied_in_name_only(day):
    team = SteppedTeam(*staffed("a", "b", length=30, search_seconds=0), arrived("x"))
    for number, ((kind, data), lateness) in enumerate(day):
        team.send(event("clock.ticked", number / 10))
        before = facts(team)
        was_waiting = team.ledger.counts.waiting
        outcome = team.outcome(event(kind, **data) | {"time": at(number / 10 - lateness)})
        if outcome.name in ("ignored", "rejected"):
            assert outcome.reason
            assert facts(team) == before
        elif outcome.name == "applied" and not outcome.reason and team.ledger.counts.waiting == was_waiting:
            assert has_its_effect(team, kind, data)
