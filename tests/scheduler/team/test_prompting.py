import math

from tests.support.builders import arrived, assignees, completed, event, staffed, tick
from tests.support.stepped import SteppedTeam


def busy_team():
    team = SteppedTeam(*staffed("a", "b"), *(arrived(str(i)) for i in range(12)))
    return team, [task for task, analyst in assignees(team.plan()).items() if analyst == "a"]


def why(team):
    return team.revisions[-1]["cause"], team.revisions[-1].get("prompted_by")


def test_drift_names_the_events_that_added_to_it_since_the_last_search():
    team, tasks = busy_team()
    settings = team.mirror.team.settings
    settings.drift_threshold = math.inf
    team.send(event("task.cancelled", id=tasks[0]))
    assert why(team) == ("cancellation", None)
    team.send(event("task.updated", id=tasks[1], title="No more work than before"))
    settings.drift_threshold = 1e-6
    team.send(completed(tasks[1], "a"))
    assert why(team) == ("drift", ["cancellation", "completion"])

    team.send(*(event("task.held", id=task) for task in tasks[2:5]))
    assert why(team) == ("drift", ["hold"])


def test_drift_with_no_event_is_put_down_to_time():
    team, _ = busy_team()
    team.send(tick(3))
    assert why(team) == ("drift", ["time"])


def test_several_events_are_each_named():
    team, tasks = busy_team()
    team.send(event("task.cancelled", id=tasks[0]), arrived("x"))
    assert why(team) == ("several events", ["arrival", "cancellation"])
