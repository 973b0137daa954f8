"""The depths of a large backlog, put out of a step's way so that it costs what it touches.

A task is shelved only if many tasks of its type come before it, are no longer, and were deferred for the same reason.
While one of those witnesses still is, it would be too. So the same is deferred with the shelf as without it.
"""

from dataclasses import dataclass

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.layout import NOBODY, Array, Flags, Floats
from scheduler.model.allocation import REASONS
from scheduler.model.backlog import AT_RISK, OVERDUE, SECONDS, TIMED, WEIGHT, WEIGHTED_SCORES, Backlog
from scheduler.model.instance import Instance
from shared.plan import MOST_LISTED

_WITNESSES = 32
_GONE = -1  # as a reason


@dataclass
class _Watched:
    rows: Array
    reasons: Array
    types: Array

    @classmethod
    def of(cls, instance: Instance, chosen: Flags) -> "_Watched":
        return cls(instance.rows[chosen], instance.reasons[chosen], instance.tasks["type"][chosen])

    def changed_types(self, reason_by_row: Array) -> Array:
        types: Array = self.types[reason_by_row[self.rows] != self.reasons]
        return types


class Shelf:
    """Its arrays are by row of the columns."""

    def __init__(
        self, instance: Instance, later: Instance, is_free: Flags, deferred: int, span: tuple[float, float]
    ) -> None:
        """`later` is the same team at the end of the span that the shelf is for. `is_free` tasks are nobody's."""
        self.span = span
        is_settled = _settled(instance, later, len(is_free)) & is_free[instance.rows]
        is_witness = np.zeros(len(is_settled), bool)
        is_extreme = np.zeros(len(is_settled), bool)
        for members in _alike(instance, is_settled):
            is_witness[_witnesses(instance, members)] = True
            is_extreme[_extreme(instance, members)] = True
        shelved = np.flatnonzero(is_settled & ~is_witness & ~is_extreme)
        self._witnesses = _Watched.of(instance, is_witness)
        self._extremes = _Watched.of(instance, is_extreme)
        self._is_untouched = np.ones(len(is_free), bool)
        self.deferred_beside_it = deferred - len(shelved)

        self.rows = instance.rows[shelved]
        self._place = np.full(len(is_free), _GONE)
        self._place[self.rows] = np.arange(len(shelved))
        self._reasons = instance.reasons[shelved]
        self._types = instance.tasks["type"][shelved]
        self._overload = instance.tasks["work"][shelved] * (self._reasons == layout.OVERLOAD)
        self._parts = _parts(instance, shelved)
        self.backlog = Backlog(
            np.bincount(self._reasons, minlength=len(REASONS)).astype(float),
            np.bincount(self._types, self._overload, len(instance.staff.types)).astype(float),
            self._parts.sum(axis=0),
        )

    def release(self, row: int) -> None:
        """Its task has changed or gone, so it is neither shelved nor a witness."""
        if row >= len(self._place):
            return
        self._is_untouched[row] = False
        place = self._place[row]
        if place != _GONE:
            self._place[row] = _GONE
            self.backlog.counts[self._reasons[place]] -= 1
            self.backlog.overload[self._types[place]] -= self._overload[place]
            self.backlog.totals[:] -= self._parts[place]

    def holds_for(self, instance: Instance) -> bool:
        """Whether this instance, which leaves the shelf out, was right to."""
        known = instance.rows < len(self._place)
        rows = instance.rows[known]
        reasons = np.full(len(self._place), _GONE, np.int8)
        reasons[rows] = np.where(self._is_untouched[rows], instance.reasons[known], _GONE)
        lost = np.bincount(self._witnesses.changed_types(reasons)).max(initial=0)
        return bool(lost < _WITNESSES) and not len(self._extremes.changed_types(reasons))


def _settled(instance: Instance, later: Instance, size: int) -> Flags:
    """Deferred for a reason that nothing but its type and length decides, and left as it is by the time between."""

    def standing(each: Instance) -> Array:
        tasks = each.tasks
        marks = np.zeros((size, 5), np.int32)
        columns = (
            each.reasons,
            each.priorities,
            tasks["pressing"],
            tasks["due"] <= 0,
            tasks["barred_to"] > tasks["barred_from"],
        )
        marks[each.rows] = np.stack(columns, axis=1)
        return marks

    tasks = instance.tasks
    is_settled = instance.inert()
    is_settled &= (standing(instance) == standing(later)).all(axis=1)[instance.rows]
    is_settled &= (tasks["barred_to"] == tasks["barred_from"]) & (tasks["pin"] == NOBODY) & (tasks["next"] == 0)
    is_settled &= ~tasks["withdrawn"]
    is_settled[[instance.task_index[id_] for id_ in instance.links.unknown]] = False
    return is_settled


def _alike(instance: Instance, chosen: Flags) -> list[Array]:
    """Those of each type and reason, in the order that they are admitted."""
    tasks = instance.by_merit[chosen[instance.by_merit]]
    kinds = instance.tasks["type"][tasks] * len(REASONS) + instance.reasons[tasks]
    order = np.argsort(kinds, kind="stable")
    return np.split(tasks[order], np.flatnonzero(np.diff(kinds[order])) + 1) if len(tasks) else []


def _witnesses(instance: Instance, members: Array) -> Array:
    """With enough to spare of those that a warning would list, or an idle analyst be offered."""
    work = instance.tasks["work"][members]
    listed = MOST_LISTED + _WITNESSES
    start = 2 * _WITNESSES + len(instance.present)
    kept = [members[:start], np.sort(members)[:listed]]
    while start < len(members):
        enough_are_shorter = np.partition(work[:start], _WITNESSES - 1)[_WITNESSES - 1]
        kept.append(members[start : 2 * start][work[start : 2 * start] < enough_are_shorter])
        start *= 2
    dated = np.sort(members[instance.tasks["pressing"][members]])
    dated = dated[np.argsort(instance.tasks["due"][dated], kind="stable")]
    is_overdue = instance.tasks["due"][dated] <= 0
    return np.concatenate([*kept, dated[is_overdue][:listed], dated[~is_overdue][:listed]])


def _extreme(instance: Instance, members: Array) -> int:
    """The one whose reason would change first if someone became faster or slower. Of equals, the last."""
    work = instance.tasks["work"][members[::-1]]
    return int(members[::-1][work.argmin() if instance.reasons[members[0]] == layout.TOO_LONG else work.argmax()])


def _parts(instance: Instance, chosen: Array) -> Floats:
    tasks = instance.tasks.take(chosen)
    seconds = instance.typical_seconds[chosen]
    parts = np.zeros((len(chosen), WEIGHTED_SCORES + instance.model.scores.shape[1]))
    parts[:, TIMED] = tasks["type"] < len(instance.staff.type_names)
    parts[:, SECONDS] = parts[:, TIMED] * seconds.clip(max=instance.available.max(initial=0) or None)
    parts[:, OVERDUE] = tasks["pressing"] & (tasks["due"] <= 0)
    parts[:, AT_RISK] = tasks["pressing"] & (tasks["due"] > 0)
    parts[:, WEIGHT] = seconds if instance.model.by_time else 1
    parts[:, WEIGHTED_SCORES:] = parts[:, WEIGHT, None] * instance.model.scores[chosen]
    return parts
