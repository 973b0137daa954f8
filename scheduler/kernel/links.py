"""Tasks that wait for one another. No loop here is recursive, so a chain may be of any length."""

import numpy as np

from scheduler.kernel.jit import compiled, hot
from scheduler.kernel.layout import Floats, Ints, Records

_NO_LINK = -1


@compiled
def working_order(links: Records, tasks: int) -> Ints:
    """Kahn's order: all that a task waits for comes before the links in which it leads."""
    waits = np.zeros(tasks, np.int32)
    first = np.full(tasks, _NO_LINK, np.int32)  # with `following`, a linked list for each leader
    following = np.empty(len(links), np.int32)
    for i in range(len(links)):
        waits[links[i].follower] += 1
        following[i] = first[links[i].leader]
        first[links[i].leader] = i
    order = np.empty(len(links), np.int32)
    count = 0
    for i in range(len(links)):
        if waits[links[i].leader] == 0:
            order[count] = i
            count += 1
    place = 0
    while place < count:
        follower = links[order[place]].follower
        waits[follower] -= 1
        i = first[follower] if waits[follower] == 0 else _NO_LINK
        while i != _NO_LINK:
            order[count] = i
            count += 1
            i = following[i]
        place += 1
    return order[:count]


@hot
def pass_back(links: Records, tasks: Records) -> None:
    """A task is as urgent as any that waits for it, and is due in time for that one to be done."""
    for i in range(len(links) - 1, -1, -1):
        leader = tasks[links[i].leader]
        follower = tasks[links[i].follower]
        leader.priority = min(leader.priority, follower.priority)
        leader.due = min(leader.due, follower.due - follower.work)


@hot
def pass_forward(links: Records, seconds: Floats, ends: Floats) -> None:
    """Put off each follower's end until it can have been done after its leaders."""
    for i in range(len(links)):
        follower = links[i].follower
        ends[follower] = max(ends[follower], ends[links[i].leader] + seconds[follower])
