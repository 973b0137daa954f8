import pytest

from scheduler.team.documents import learned_by
from tests.support.builders import HOUR, TYPES, arrived, by_id, configured, deferred, event, progressed, staffed
from tests.support.stepped import SteppedTeam


def completions(count, seconds, analyst="a", **data):
    for i in range(count):
        yield (task := arrived(f"{analyst}{seconds}-{i}"))
        yield event("task.completed", id=task["data"]["id"], analyst=analyst, spent_seconds=seconds, **data)


def in_force(team):
    problem = team.problem()
    return problem["task_types"]["check"], {
        a: row["efficiency"].get("check", 1) for a, row in by_id(problem["analysts"]).items()
    }


def test_nothing_is_learned_unless_asked():
    assert in_force(SteppedTeam(*staffed("a"), *completions(5, 60)))[0]["mean_seconds"] == HOUR


def test_times_outcomes_and_efficiencies_are_learned():
    pairs = zip(
        *(zip(*[completions(60, s, a, true_error=True)] * 2, strict=True) for a, s in (("a", 1200), ("b", 2400))),
        strict=True,
    )
    kind, efficiency = in_force(
        SteppedTeam(*staffed("a", "b", learning=True), *(e for pair in pairs for two in pair for e in two))
    )
    assert kind["mean_seconds"] / efficiency["a"] == pytest.approx(1200, rel=0.15)
    assert kind["mean_seconds"] / efficiency["b"] == pytest.approx(2400, rel=0.15)
    assert kind["precision"] > 0.9


def test_a_completion_is_learned_from_once_however_it_is_told():
    arrival, completion = completions(1, 1800)
    team = SteppedTeam(
        *staffed("a", learning=True), arrival, progressed(arrival["data"]["id"], "a", 1), completion, completion
    )
    team.send(completion | {"id": "again"})
    assert learned_by(team.mirror.team).task_types["check"].completions == 1


@pytest.mark.parametrize("seconds", [0.001, 1e11])
def test_absurd_times_stay_within_bounds(seconds):
    kind, efficiency = in_force(SteppedTeam(*staffed("a", learning=True), *completions(200, seconds)))
    assert HOUR / 10 <= kind["mean_seconds"] <= HOUR * 10
    assert 0.25 <= efficiency["a"] <= 4


def test_shared_work_and_work_without_the_skill_teach_nothing():
    team = SteppedTeam(*staffed("a", "b", learning=True), event("analyst.updated", id="b", efficiency={"check": 0}))
    team.send(
        arrived("x"),
        progressed("x", "b", 0.9),
        event("task.completed", id="x", analyst="a", spent_seconds=60),
        *completions(3, 60, "b"),
    )
    assert in_force(team) == (TYPES["check"] | {"precision": 0.5}, {"a": 1, "b": 0})


def test_a_manager_overrides_what_was_learned_and_can_fix_it():
    team = SteppedTeam(*staffed("a", learning=True), *completions(20, 600))
    override = {"mean_seconds": 2000, "sd_seconds": 100, "fixed": True}
    team.send(configured({"check": override}), event("analyst.updated", id="a", efficiency={"check": 1.5}, fixed=True))
    team.send(*completions(20, 700))
    assert in_force(team) == (override | {"precision": 0.5}, {"a": 1.5})


def test_learning_leaves_what_was_configured_as_it_is():
    team = SteppedTeam(*staffed("a", learning=True), *completions(20, 600, true_error=True))
    assert team.mirror.team.analysts["a"].profile.efficiency == {}
    assert in_force(team)[1]["a"] > 1

    team.send(configured({"check": TYPES["check"]}), event("analyst.updated", id="a", default_efficiency=0))
    assert in_force(team)[0] == TYPES["check"] | {"precision": 0.5}
    assert deferred(team.send(arrived("x"))) == {"x": "no_skill"}
