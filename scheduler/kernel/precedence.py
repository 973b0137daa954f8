"""Tasks that wait for one another. No loop here is recursive, so a chain may be of any length."""

import numpy as np

from scheduler.kernel.jit import compiled, hot
from scheduler.kernel.layout import Array, Floats, Ints

_NO_LINK = -1


@compiled
def working_order(links: Array, tasks: int) -> Ints:
    """Kahn's order: all that a task waits for comes before the links in which it leads."""
    waits = np.zeros(tasks, np.int32)
    first = np.full(tasks, _NO_LINK, np.int32)  # with `following`, a linked list for each prerequisite
    following = np.empty(len(links), np.int32)
    for i in range(len(links)):
        waits[links[i].dependent] += 1
        following[i] = first[links[i].prerequisite]
        first[links[i].prerequisite] = i
    order = np.empty(len(links), np.int32)
    count = 0
    for i in range(len(links)):
        if waits[links[i].prerequisite] == 0:
            order[count] = i
            count += 1
    place = 0
    while place < count:
        dependent = links[order[place]].dependent
        waits[dependent] -= 1
        i = first[dependent] if waits[dependent] == 0 else _NO_LINK
        while i != _NO_LINK:
            order[count] = i
            count += 1
            i = following[i]
        place += 1
    return order[:count]


@hot
def pass_back(links: Array, tasks: Array) -> None:
    """A task is as urgent as any that waits for it, and is due in time for that one to be done."""
    for i in range(len(links) - 1, -1, -1):
        prerequisite = tasks[links[i].prerequisite]
        dependent = tasks[links[i].dependent]
        prerequisite.priority = min(prerequisite.priority, dependent.priority)
        prerequisite.due = min(prerequisite.due, dependent.due - dependent.work)


@hot
def pass_forward(links: Array, seconds: Floats, ends: Floats) -> None:
    """Put off each dependent's end until it can have been done after its prerequisites."""
    for i in range(len(links)):
        dependent = links[i].dependent
        ends[dependent] = max(ends[dependent], ends[links[i].prerequisite] + seconds[dependent])
