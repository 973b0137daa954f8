"""The kernel, screening, warnings and explanations agree on who may take a task."""

from hypothesis import given
from hypothesis import strategies as st

from scheduler import solve
from scheduler.model import task_arrays as tasks_module
from scheduler.model.from_problem import instance_of
from scheduler.model.obstacles import why_not
from shared.problem import Problem
from tests.support.builders import deferred, problem, queues, warnings
from tests.support.generated import awkward_problem
from tests.support.reference import assert_valid, desks


def declined_by_b(count):
    return problem(["a", "b"], [{"id": str(i), "excluded": ["b"]} for i in range(count)])


def test_each_obstacle_is_given_in_words():
    analysts = ["free", {"id": "unskilled", "default_efficiency": 0}, "decliner", {"id": "out", "available_seconds": 0}]
    tasks = [{"id": "x", "excluded": ["decliner"]}, {"id": "odd", "type": "new"}]
    model = instance_of(Problem.model_validate(problem(analysts, tasks))).model
    assert why_not(model, 0) == [None, "lacks the skill", "is ruled out for it", "has no time left"]
    assert set(why_not(model, 1)) == {"the task's type is not configured"}


@given(st.integers(0, 10**6))
def test_the_rule_agrees_with_a_plain_one(seed):
    document = awkward_problem(seed)
    instance = instance_of(Problem.model_validate(document))
    for task in document["tasks"]:
        found = [reason is None for reason in why_not(instance.model, instance.task_index[task["id"]])]
        assert found == [desk.may_take(task) for desk in desks(document, {}).values()]


def test_screening_and_its_warning_count_only_the_hours_of_those_who_may_take_the_work():
    plan = solve(declined_by_b(16), generations=1).model_dump()
    assert (len(queues(plan)["a"]), len(deferred(plan))) == (8, 8)
    assert warnings(plan)["overload"].startswith("8.0 hours are missing")


def test_a_bar_holds_even_where_screening_has_no_room_to_count_it(monkeypatch):
    monkeypatch.setattr(tasks_module, "_MOST_CELLS", 0)
    plan = solve(declined_by_b(16), generations=1).model_dump()
    assert_valid(declined_by_b(16), plan)
    assert len(queues(plan)["a"]) == 16
