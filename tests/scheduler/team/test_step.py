from scheduler.team.search_requests import BURST, SEARCH_LATE, SEARCH_LOST
from tests.support.builders import arrived, assignees, event, progressed, shift, staffed
from tests.support.reference import assert_folds_to
from tests.support.stepped import SteppedTeam


def busy_team(**settings):
    return SteppedTeam(*staffed("a", "b", **settings), *(arrived(str(i)) for i in range(12)))


def test_an_event_that_starts_a_search_is_announced_once_with_its_result():
    team = busy_team()
    outcome = team.step(arrived("urgent", priority=1))
    assert outcome.search.cause == "urgent task"
    assert outcome.revision is None
    assert_folds_to(team.revisions, team.plan())

    assert "urgent" in [change["task"] for change in team.step(result=team.search()).revision.changes]


def test_a_burst_waits_for_its_search_but_events_that_keep_coming_do_not():
    team = busy_team()
    team.step(arrived("urgent", priority=1))
    team.wall += BURST / 2
    assert team.step(arrived("with it")).revision is None
    team.wall += BURST
    revision = team.step(arrived("after it")).revision
    assert {change["task"] for change in revision.changes} == {"urgent", "with it", "after it"}


def test_a_change_of_staff_waits_for_its_search_whatever_follows():
    team = busy_team()
    team.step(shift("c", (0, 8)))
    team.wall += 2 * BURST
    assert team.step(arrived("after it")).revision is None


def test_a_late_search_gives_way_to_the_repaired_plan_and_a_lost_one_is_asked_for_again():
    team = busy_team()
    request = team.step(arrived("urgent", priority=1)).search
    team.wall += 0.25 + SEARCH_LATE
    assert team.ledger.clock.wake_at == team.wall
    assert team.step().revision.cause == "urgent task"
    team.wall += SEARCH_LOST
    assert team.step().search.number == request.number


def test_a_search_starts_only_once_a_backlog_is_cleared_and_people_still_hear_once():
    team = busy_team()
    behind = team.step(arrived("urgent", priority=1), is_behind=True)
    assert (behind.search, behind.revision) == (None, None)
    assert team.step(arrived("last of the backlog")).search.cause == "urgent task"
    assert team.step().search is None
    changes = team.step(result=team.search()).revision.changes
    assert {"urgent", "last of the backlog"} <= {change["task"] for change in changes}


def test_a_result_is_merged_into_a_state_that_has_moved_on():
    likes = [event("analyst.updated", id=a, preference={kind: 1}) for a, kind in (("a", "check"), ("b", "short"))]
    pins = [arrived("x", pinned_to="a"), arrived("y", type="short", complexity=6, pinned_to="b")]
    team = SteppedTeam(*staffed("a", "b", "c"), *likes, *pins, arrived("z", pinned_to="c"))
    team.step(event("task.unpinned", id="x"), event("task.unpinned", id="y"), event("plan.requested"))
    result = team.search()
    team.step(arrived("new", pinned_to="c"))
    team.step(result=result)
    assert assignees(team.plan()) == {"x": "b", "y": "a", "z": "c", "new": "c"}


def test_a_result_delivered_twice_counts_once():
    team = busy_team()
    team.step(event("plan.requested"))
    result = team.search()
    team.step(result=result)
    team.step(result=result)
    assert team.ledger.search.finished["request"] == 1


def test_time_alone_causes_drift_and_a_search():
    team = busy_team()
    team.send(event("clock.ticked", 1.3))
    assert 0 < team.ledger.search.drift < 0.1
    assert "drift" not in team.ledger.search.finished
    team.send(event("clock.ticked", 2))
    assert team.ledger.search.finished["drift"] == 1


def test_joining_leaving_and_idling_search_whatever_the_threshold():
    team = busy_team(drift_threshold=1e9)
    assert team.step(shift("c", (0, 8))).search.cause == "analyst joined"
    team.send()
    assert team.step(shift("c")).search.cause == "analyst left"
    mine = [task for task, analyst in assignees(team.send()).items() if analyst == "a"]
    assert team.step(*(progressed(task, "a", 1) for task in mine)).search.cause == "idle analyst"


def test_a_step_marks_only_what_its_event_concerns():
    team = busy_team(drift_threshold=1e9)
    tables = team.mirror.team.tables
    for table in tables.values():
        table.unsaved.clear()
    team.step(arrived("one more"))
    assert {name: len(table.unsaved) for name, table in tables.items() if table.unsaved} == {
        "task": 1,
        "arrivals": 1,
        "queue": 1,
        "ledger": 1,
    }
