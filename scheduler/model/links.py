"""Which open tasks wait for which."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import LINK, Array
from scheduler.kernel.precedence import working_order
from scheduler.model.task_arrays import TaskArrays


class Links(NamedTuple):
    pairs: Array  # rows of LINK, with all that a task waits for before those in which it leads
    unknown: dict[str, list[str]]  # the tasks that are waited for and have not arrived, by each that waits

    def renumbered(self, order: Array) -> "Links":
        if not len(self.pairs):
            return self
        position = np.argsort(order)
        pairs = self.pairs.copy()
        pairs["dependent"] = position[pairs["dependent"]]
        pairs["prerequisite"] = position[pairs["prerequisite"]]
        return Links(pairs, self.unknown)


_NO_LINKS = Links(np.zeros(0, LINK), {})


def link(tasks: TaskArrays) -> Links:
    """A task that waits for one that has not arrived is marked as ready at no known time."""
    waiting = [(t, terms) for t, terms in tasks.terms.items() if terms.waits_for]
    if not waiting:
        return _NO_LINKS
    index = dict(zip(tasks.ids.tolist(), range(len(tasks.ids)), strict=True))
    rows = []
    unknown: dict[str, list[str]] = {}
    for t, terms in waiting:
        for prerequisite in terms.waits_for:
            if prerequisite in index:
                rows.append((t, index[prerequisite], prerequisite in terms.checked))
            else:
                unknown.setdefault(tasks.ids[t], []).append(prerequisite)
                tasks.records["ready"][t] = np.inf
    pairs = np.array(rows, LINK)
    return Links(pairs.take(working_order(pairs, len(index))), unknown)
