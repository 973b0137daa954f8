"""A field that a task accepts reaches everywhere that tasks are shown. A new field is held to this by itself."""

import pytest

from shared.events import TaskArrived, TaskUpdated
from tests.support.builders import HOUR, arrived, at, by_id, event, staffed
from worker.files.columns.known_columns import TASK_FIELDS

EXAMPLES = {
    "id": "x",
    "type": "short",
    "priority": 3,
    "complexity": 1.5,
    "precision": 0.25,
    "scores": {"variety": 0.75},
    "title": "Stale price",
    "pinned_to": "a",
    "progress": 0.5,
    "due": at(200),
    "not_before": at(-1),
    "group": "F1",
    "url": "https://example.invalid/checks/1",
    "labels": ["nav"],
    "after": ["over"],
    "checks": "over",
    "not_by": ["b"],
    "incident": "stale price",
    "requires": ["senior"],
}


def shown(names):
    expected = {name: EXAMPLES[name] for name in names}
    del expected["due"], expected["not_before"]
    return expected | {"due_in_seconds": 200 * HOUR, "not_before_seconds": -HOUR}


def views(team):
    yield by_id(team.get("problem")["tasks"])["x"]
    yield by_id(team.get("board")["analysts"][0]["tasks"])["x"]
    on_their_page = by_id(team.get("desk", analyst="a")["analyst"]["tasks"])["x"]
    assert "not_by" not in on_their_page  # it would name a colleague
    yield on_their_page | {"not_by": EXAMPLES["not_by"]}


def test_every_field_has_an_example_that_is_not_its_default():
    assert EXAMPLES.keys() == TaskArrived.model_fields.keys()
    assert all(EXAMPLES[name] != field.default for name, field in TaskArrived.model_fields.items())


def test_every_field_has_a_spreadsheet_column():
    assert TaskArrived.model_fields.keys() <= TASK_FIELDS.keys()


@pytest.mark.parametrize("model", [TaskArrived, TaskUpdated])
def test_every_field_reaches_the_problem_the_pages_and_an_export(team, model):
    data = {name: EXAMPLES[name] for name in model.model_fields}
    team.send(
        *staffed("a"), arrived("over", progress=1), event("analyst.updated", id="a", qualifications={"senior": None})
    )
    if model is TaskArrived:
        team.send(event("task.arrived", **data))
    else:
        team.send(event("task.arrived", id="x", type="check"), event("task.updated", **data))
    copy = team.service.team()
    team.service.admin("import", copy.name, stdin=team.service.admin("export", team.name).stdout).check_returncode()

    for view in (*views(team), *views(copy)):
        assert {name: view.get(name) for name in shown(data)} == shown(data)
