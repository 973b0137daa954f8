"""Which open tasks wait for which."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import LINK, Records
from scheduler.kernel.links import working_order
from scheduler.model.tasks import Tasks


class Links(NamedTuple):
    pairs: Records  # rows of LINK, with all that a task waits for before those in which it leads
    unknown: dict[str, list[str]]  # the tasks that are waited for and have not arrived, by each that waits

    def renumbered(self, order: Records) -> "Links":
        if not len(self.pairs):
            return self
        position = np.argsort(order)
        pairs = self.pairs.copy()
        pairs["follower"] = position[pairs["follower"]]
        pairs["leader"] = position[pairs["leader"]]
        return Links(pairs, self.unknown)


_NO_LINKS = Links(np.zeros(0, LINK), {})


def link(tasks: Tasks) -> Links:
    """A task that waits for one that has not arrived is marked as ready at no known time."""
    waiting = [(t, terms) for t, terms in tasks.terms.items() if terms.waits_for]
    if not waiting:
        return _NO_LINKS
    index = dict(zip(tasks.ids.tolist(), range(len(tasks.ids)), strict=True))
    rows = []
    unknown: dict[str, list[str]] = {}
    for t, terms in waiting:
        for leader in terms.waits_for:
            if leader in index:
                rows.append((t, index[leader], leader in terms.checked))
            else:
                unknown.setdefault(tasks.ids[t], []).append(leader)
                tasks.records["ready"][t] = np.inf
    pairs = np.array(rows, LINK)
    return Links(pairs.take(working_order(pairs, len(index))), unknown)
