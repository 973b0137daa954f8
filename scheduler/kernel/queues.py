"""Keeping an allocation's queues, sums and values in step."""

from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import NOBODY, SCORES, SLACK, Floats, Ints, Model, Queues
from scheduler.kernel.score import tally, unordered_value
from scheduler.kernel.waiting_costs import delay_cost


@hot
def lay_out(queues: Queues) -> None:
    """Rebuild the queues from the assignees, each with room to grow."""
    analysts = len(queues.length)
    for analyst in range(analysts):
        queues.length[analyst] = 0
    for t in range(len(queues.assignee)):
        if queues.assignee[t] >= 0:
            queues.length[queues.assignee[t]] += 1
    spare = SLACK + 2 * len(queues.assignee) // max(analysts, 1)
    for analyst in range(analysts):
        queues.first[analyst + 1] = queues.first[analyst] + 2 * queues.length[analyst] + spare
        queues.length[analyst] = 0
    for t in range(len(queues.assignee)):
        assignee = queues.assignee[t]
        if assignee >= 0:
            queues.slots[queues.first[assignee] + queues.length[assignee]] = t
            queues.length[assignee] += 1


@hot
def rescore(model: Model, queues: Queues, analyst: int) -> None:
    """Work out an analyst's sums and value afresh."""
    for column in range(queues.sums.shape[1]):
        finished = column < SCORES + model.scores.shape[1]
        queues.sums[analyst, column] = model.done[analyst, column] if finished else 0.0
    for slot in range(queues.first[analyst], queues.first[analyst] + queues.length[analyst]):
        tally(model, queues.sums, analyst, analyst, queues.slots[slot], 1.0)
    queues.delay[analyst] = 0.0
    queues.value[analyst] = 0.0
    if model.analysts[analyst].available > 0:
        queues.delay[analyst] = delay_cost(model, queues, analyst, analyst)
        queues.value[analyst] = unordered_value(model, queues.sums, analyst, analyst) - queues.delay[analyst]


@hot
def load(model: Model, queues: Queues, assignee: Ints) -> float:
    """Make `queues` hold this allocation, and return its objective."""
    for t in range(len(assignee)):
        queues.assignee[t] = assignee[t]
    lay_out(queues)
    total = 0.0
    for analyst in range(len(queues.length)):
        rescore(model, queues, analyst)
        total += queues.value[analyst]
    return total


@hot
def score_all(model: Model, queues: Queues, population: Ints, objectives: Floats) -> None:
    for i in range(len(population)):
        objectives[i] = load(model, queues, population[i])


@inlined
def free_slots(queues: Queues, analyst: int) -> int:
    free: int = queues.first[analyst + 1] - queues.first[analyst] - queues.length[analyst]
    return free


@inlined
def enqueue(queues: Queues, analyst: int, t: int) -> None:
    slot = queues.first[analyst] + queues.length[analyst]
    while slot > queues.first[analyst] and queues.slots[slot - 1] > t:
        queues.slots[slot] = queues.slots[slot - 1]
        slot -= 1
    queues.slots[slot] = t
    queues.length[analyst] += 1
    queues.assignee[t] = analyst


@inlined
def dequeue(queues: Queues, analyst: int, t: int) -> None:
    queues.length[analyst] -= 1
    slot = queues.first[analyst] + queues.length[analyst]
    carried = queues.slots[slot]
    while carried != t:
        slot -= 1
        displaced = queues.slots[slot]
        queues.slots[slot] = carried
        carried = displaced
    queues.assignee[t] = NOBODY


@inlined
def copy_row(sums: Floats, source: int, target: int) -> None:
    for column in range(sums.shape[1]):
        sums[target, column] = sums[source, column]
