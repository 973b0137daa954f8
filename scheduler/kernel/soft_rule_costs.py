"""The cost of work going to people other than those who own it, or to someone who had better not have it."""

from scheduler.kernel.jit import hot
from scheduler.kernel.layout import NO_GROUP, Model, Queues
from scheduler.kernel.slices import NOT_THERE, position

# Distances from a group. Its owners are nearer than either.
ALREADY_ON_IT = 0.5
NEW_TO_IT = 1.0


@hot
def soft_rule_cost(model: Model, queues: Queues, analyst: int) -> float:
    """Someone is new to a group only for the first of its tasks in their queue."""
    first = queues.first[analyst]
    cost = 0.0
    for slot in range(first, first + queues.length[analyst]):
        task = model.tasks[queues.slots[slot]]
        distance = ALREADY_ON_IT if queues.met[task.group] else NEW_TO_IT
        queues.met[task.group] = True
        i = position(model.soft_rules, task.soft_from, task.soft_to, analyst)
        if i != NOT_THERE:
            distance = min(distance, model.soft_rules[i].distance)
            cost += model.soft_rules[i].reluctance
        if task.group != NO_GROUP:
            cost += model.ownership * distance
    for slot in range(first, first + queues.length[analyst]):
        queues.met[model.tasks[queues.slots[slot]].group] = False
    return cost
