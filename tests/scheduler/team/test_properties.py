"""Every `send` checks that the plan is valid and that the revisions fold into it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import problem_of
from scheduler.team.state.codec import encode
from scheduler.team.state.team import Team
from tests.support.builders import HOUR, arrived, assignees, at, event, progressed, shift, staffed
from tests.support.stepped import SteppedTeam

tasks = st.sampled_from("uvwxyz")
analysts = st.sampled_from("abc")
happenings = st.one_of(
    st.builds(progressed, tasks, analysts, st.sampled_from([0, 0.3, 0.8, 1])),
    st.builds(
        lambda kind, t: event(f"task.{kind}", id=t), st.sampled_from(["completed", "cancelled", "unpinned"]), tasks
    ),
    st.builds(
        lambda kind, t, a: event(f"task.{kind}", id=t, analyst=a),
        st.sampled_from(["pinned", "declined"]),
        tasks,
        analysts,
    ),
    st.builds(lambda t, p: event("task.updated", id=t, priority=p), tasks, st.integers(1, 4)),
    st.builds(
        lambda a, e: event("analyst.updated", id=a, efficiency={"check": e}), analysts, st.sampled_from([0, 1, 2])
    ),
    st.builds(lambda a, end: shift(a, (0, end)), analysts, st.sampled_from([0, 1, 3, 8])),
    st.builds(lambda t: event("task.reopened", id=t), tasks),
)
disruptions = st.one_of(happenings, st.builds(lambda a: event("analyst.removed", id=a), analysts))


def day_of(events):
    opening = [*staffed("a", "b", "c"), *(arrived(task) for task in "uvwxyz")]
    return [*opening, *(e | {"id": f"e{i}", "time": at((i + 1) / 20)} for i, e in enumerate(events))]


def facts(team):
    problem = team.problem()
    return (
        {task["id"]: (task["priority"], task["pinned_to"]) for task in problem["tasks"]},
        {analyst["id"]: (analyst["available_seconds"], analyst["efficiency"]) for analyst in problem["analysts"]},
    )


@settings(max_examples=30)
@given(st.lists(happenings, max_size=25), st.randoms(use_true_random=False))
def test_shuffled_and_repeated_events_leave_the_same_facts(events, random):
    day = day_of(events)
    shuffled = random.sample(day + day[::3], k=len(day) + len(day[::3]))
    team = SteppedTeam()
    team.wall += 24 * HOUR  # until it is configured, the team is on the wall clock
    for start in range(0, len(shuffled), 4):
        team.send(*shuffled[start : start + 4])

    assert facts(team) == facts(SteppedTeam(*day))
    assert (team.ledger.counts.applied, team.ledger.counts.duplicates, team.ledger.counts.waiting) == (
        len(day),
        len(day[::3]),
        0,
    )


@settings(max_examples=30)
@given(st.lists(disruptions, max_size=25))
def test_the_incremental_state_equals_one_loaded_afresh_from_what_was_marked_for_saving(events):
    team = SteppedTeam()
    team.wall += 24 * HOUR  # until it is configured, the team is on the wall clock
    stored = {}
    for one in day_of(events):
        team.send(one)
        for name, table in team.mirror.team.tables.items():
            stored |= {
                (name, id_): encode(table.record_type, table[id_]) if id_ in table else None for id_ in table.unsaved
            }
            table.unsaved.clear()
    loaded = Team()
    for (name, id_), record in stored.items():
        loaded.tables[name].restore(id_, record)

    assert loaded.tables == team.mirror.team.tables
    assert problem_of(Mirror(loaded), team.ledger.clock.now).model_dump(mode="json") == team.problem()


@settings(max_examples=25)
@given(st.lists(disruptions, max_size=20))
def test_a_search_result_however_stale_never_breaks_a_rule(events):
    opening = day_of(events)[:10]
    later = day_of(events)[10:]
    team = SteppedTeam(*opening)
    team.step(event("plan.requested"))
    result = team.search()
    result.assignments = dict.fromkeys("uvwxyz", "c")
    team.step(*later)
    team.step(result=result)
    pins = {task["id"]: task["pinned_to"] for task in team.problem()["tasks"] if task["pinned_to"]}

    assert all(pins.get(task, analyst) == analyst for task, analyst in assignees(team.send()).items())
