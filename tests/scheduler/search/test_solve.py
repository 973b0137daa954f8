import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common import BEST, FOLDER, problems
from benchmarks.generate import FAMILIES, family
from scheduler import solve
from scheduler.search.methods import METHODS
from scheduler.search.tradeoffs import tradeoffs
from shared.problem import Problem
from tests.support.builders import HOUR, assignees, deferred, problem, queues, warnings
from tests.support.generated import awkward_problem
from tests.support.reference import assert_valid

PROBLEMS = sorted(FOLDER.glob("*x*.json"))


def solved(document, **options):
    plan = solve(document, **options or {"generations": 2}).model_dump(mode="json")
    assert_valid(document, plan)
    return plan


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_each_benchmark_problem_gets_a_valid_plan(path):
    assert not solved(json.loads(path.read_text()), seconds=0.05)["deferred"]


@given(st.integers(0, 10**6))
def test_any_problem_gets_a_valid_plan_no_worse_than_its_repair(seed):
    document = awkward_problem(seed)
    searched, repaired = (solved(document, seconds=seconds)["score"]["objective"] for seconds in (0.005, 0))
    assert searched >= repaired or searched == pytest.approx(repaired, rel=1e-12)


def test_generations_give_the_same_plan_for_the_same_seed():
    document = json.loads(PROBLEMS[-1].read_text())
    first, again, other = (queues(solved(document, generations=2, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_a_warm_start_leaves_an_equally_good_plan_alone():
    tasks = [{"id": str(i), "assigned_to": "ba"[i % 2]} for i in range(8)]
    plan = solved(problem(["a", "b"], tasks, move_cost=0))
    assert assignees(plan) == {task["id"]: task["assigned_to"] for task in tasks}
    assert plan["search"]["warm"]


def test_work_is_admitted_by_priority_then_age_and_the_warning_counts_the_hours():
    tasks = [{"id": "old", "priority": 3}, "first", "second", "third", {"id": "urgent", "priority": 1}]
    plan = solved(problem([{"id": "a", "available_seconds": 3 * HOUR}], tasks))
    assert queues(plan) == {"a": ["urgent", "first", "second"]}
    assert deferred(plan) == {"third": "overload", "old": "overload"}
    assert warnings(plan)["overload"].startswith("2.0 hours are missing")


def test_a_light_day_says_how_many_hours_are_spare():
    assert warnings(solved(problem(["a"], ["x"]))) == {"underload": "7.0 hours are spare."}


def test_load_is_counted_where_skills_let_it_go():
    analysts = [{"id": "expert", "available_seconds": 2 * HOUR}, {"id": "other", "efficiency": {"check": 0}}]
    plan = solved(problem(analysts, ["1", "2", "3", "4"]))
    assert deferred(plan) == {"3": "overload", "4": "overload"}
    assert warnings(plan)["overload"].startswith("2.0 hours are missing")


def test_work_that_anyone_can_do_makes_way_for_work_that_needs_the_expert():
    analysts = [
        {"id": "expert", "available_seconds": 2 * HOUR, "efficiency": {"short": 2}},
        {"id": "other", "available_seconds": 3 * HOUR, "efficiency": {"check": 0}},
    ]
    common = [{"id": f"s{i}", "type": "short", "priority": 1} for i in range(18)]
    assert not solved(problem(analysts, [*common, "1", "2"]))["deferred"]


def test_pinned_and_started_work_is_never_screened_out():
    tasks = [{"id": "pin", "pinned_to": "a", "complexity": 9}, {"id": "begun", "progress": 0.1, "complexity": 9}, "x"]
    plan = solved(problem(["a"], tasks))
    assert deferred(plan) == {"x": "overload"}


def test_each_reason_for_deferring_has_a_warning():
    analysts = [
        {"id": "a", "efficiency": {"short": 0, "rare": 0}},
        {"id": "off", "available_seconds": 0, "efficiency": {"rare": 0}},
    ]
    tasks = [
        {"id": "too_long", "complexity": 9},
        {"id": "no_skill", "type": "rare"},
        {"id": "no_one_available", "type": "short"},
        {"id": "pinned_analyst_absent", "pinned_to": "off"},
        {"id": "unknown_type", "type": "new"},
    ]
    document = problem(analysts, tasks)
    document["task_types"] = document["task_types"] | {"rare": {"mean_seconds": 60, "sd_seconds": 0}}
    plan = solved(document)
    assert deferred(plan) == {task["id"]: task["id"] for task in tasks}
    assert all(task["id"] in warnings(plan)[task["id"]] for task in tasks)
    assert [task.get("offered_to") for task in plan["deferred"]] == ["a", None, None, None, None]


def test_urgent_work_avoids_someone_who_is_about_to_take_a_break():
    analysts = [{"id": "lunching", "breaks": [[0, HOUR]]}, "here"]
    assert assignees(solved(problem(analysts, [{"id": "urgent", "priority": 1}, "x"])))["urgent"] == "here"


def test_an_analysts_own_weights_and_scores_steer_their_work():
    analysts = ["a", {"id": "learner", "weights": {"novelty": 3}}]
    tasks = [{"id": "dull", "scores": {"novelty": 0.1}}, {"id": "new", "scores": {"novelty": 0.9}}]
    assert assignees(solved(problem(analysts, tasks)))["new"] == "learner"


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (problem(["a"], [{"id": "x", "priorty": 1}]), r"tasks\[0\].priorty: .*did you mean 'priority'"),
        (problem(["a"], [{"id": "x", "priority": 21}]), r"tasks\[0\].priority: .*20, not 21"),
        (problem(["a"], [{"id": "x", "complexity": float("nan")}]), "complexity: .*finite"),
        (problem(["a"], ["x", "x"]), "'x' is used 2 times"),
        (problem([], [], move_costs=1), "settings.move_costs: .*did you mean 'move_cost'"),
    ],
)
def test_a_bad_problem_names_the_field_the_value_and_the_remedy(document, message):
    with pytest.raises(ValueError, match=message):
        solve(document)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(1, 5))
def test_every_method_keeps_the_rules(method, seed):
    assert solved(awkward_problem(seed), method=method, generations=1)["search"]["method"] == method


@pytest.mark.parametrize("name", FAMILIES)
def test_the_search_beats_greedy_on_every_family(name):
    document = family(name, seed=0)
    ours, greedy = (solved(document, method=method, generations=1)["score"]["objective"] for method in ("ga", "greedy"))
    assert ours > greedy


def test_the_search_finds_a_proven_optimum():
    name = "65x10-completion-3"
    assert solved(problems(name)[name], generations=60)["score"]["log_utility"] == pytest.approx(BEST[name], abs=0.005)


def test_trade_offs_run_from_finishing_to_kindness_and_their_weights_score_them():
    document = problems("65x10-all-1")["65x10-all-1"]
    choices = tradeoffs(Problem.model_validate(document), 0, generations=3)
    assert [choices[0].label, choices[-1].label] == ["finish the most", "kindest to people"]
    assert all(a.completion > b.completion and a.well_being < b.well_being for a, b in pairwise(choices))
    for choice in choices:
        assert_valid(document | {"settings": {"weights": choice.weights}}, choice.plan.model_dump(mode="json"))


@pytest.mark.parametrize(("inertia", "assignee"), [(1, "b"), (100, "a")])
def test_inertia_keeps_a_task_where_it_is(inertia, assignee):
    analysts = [{"id": "a", "preference": {"check": 1}}, {"id": "b", "preference": {"short": 1}}]
    tasks = [{"id": "x", "assigned_to": "a", "inertia": inertia}, {"id": "y", "type": "short", "assigned_to": "b"}]
    assert assignees(solved(problem(analysts, tasks)))["x"] == assignee
