"""A planned problem, after one event."""

import random
from copy import deepcopy

EVENTS = ("arrival", "urgent arrival", "completion", "cancellation", "pin", "slower analyst", "absence")


def disturbed(problem, plan, event, seed):
    dice = random.Random(seed)
    problem = deepcopy(problem)
    assignee = {task.id: queue.id for queue in plan.analysts for task in queue.tasks}
    for task in problem["tasks"]:
        task["assigned_to"] = assignee[task["id"]]
    task = dice.choice([task for task in problem["tasks"] if "pinned_to" not in task])
    analyst = next(analyst for analyst in problem["analysts"] if analyst["id"] == task["assigned_to"])
    match event:
        case "arrival" | "urgent arrival":
            problem["tasks"].append({"id": "new", "type": task["type"], "priority": 2 if event == "arrival" else 1})
        case "completion":
            problem["tasks"].remove(task)
            analyst["done"] = [{"type": task["type"], "precision": task["precision"]}]
        case "cancellation":
            problem["tasks"].remove(task)
        case "pin":
            task["pinned_to"] = dice.choice(problem["analysts"])["id"]
        case "slower analyst":
            analyst["efficiency"] = {name: 0.8 * value for name, value in analyst["efficiency"].items()}
        case "absence":
            dice.choice(problem["analysts"])["available_seconds"] = 0
    return problem


def unplanned(problem):
    tasks = [{name: value for name, value in task.items() if name != "assigned_to"} for task in problem["tasks"]]
    return problem | {"tasks": tasks}


def share_moved(problem, plan):
    """Forced moves count too."""
    before = {task["id"]: task.get("assigned_to") for task in problem["tasks"]}
    moved = sum(before[task.id] not in (None, queue.id) for queue in plan.analysts for task in queue.tasks)
    return moved / len(before)
