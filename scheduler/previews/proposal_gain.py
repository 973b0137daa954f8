"""The waiting proposal as a difference, with its gain as things stand."""

import numpy as np

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.forecast.summary import summary_of
from scheduler.kernel.layout import Floats
from scheduler.model.allocation import Allocation
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.publish import published
from shared.plan import Proposal
from shared.units import HOUR


def proposal_of(mirror: Mirror, now: float) -> Proposal | None:
    id_ = mirror.team.ledger.review.pending
    pending = mirror.team.pending_proposal
    if id_ is None or pending is None:
        return None
    current = published(mirror, now)
    takers = current.instance.assignees_from({task: move.taker for task, move in pending.moves.items()})
    proposed = Allocation.of(mirror.instance(now), np.where(takers >= 0, takers, current.assignees))
    before = summary_of(current, ShiftForecast(mirror, now, allocation=current).prospects)
    after = summary_of(proposed, ShiftForecast(mirror, now, allocation=proposed).prospects)
    return Proposal(
        id=id_,
        cause=pending.cause,
        changes=[{"task": task, "from": giver, "to": taker} for task, (giver, taker) in sorted(pending.moves.items())],
        gain=_worth(proposed) - _worth(current),
        waiting_hours_change=(_finishing_times(proposed) - _finishing_times(current)).sum() / HOUR,
        urgent_probability_change=after.urgent_probability - before.urgent_probability,
        expected_finished_change=after.expected_finished - before.expected_finished,
        expected_late_change=after.expected_late - before.expected_late,
        well_being_change=after.well_being - before.well_being,
    )


def _finishing_times(allocation: Allocation) -> Floats:
    """A task that nobody has waits until the shift is over."""
    instance = allocation.instance
    unassigned = instance.shifts.ends().max(initial=0) + instance.typical_seconds
    return np.where(allocation.assignees >= 0, allocation.outlook["end"], unassigned)


def _worth(allocation: Allocation) -> float:
    """The objective charges only for queued tasks, so it alone would call giving out work a loss."""
    tasks = allocation.instance.tasks
    costs = tasks["weight"] * _finishing_times(allocation) + tasks["stake"]
    costs += allocation.instance.settings.lateness * (tasks["pressing"] & (tasks["due"] > 0))
    return allocation.objective - float(costs[allocation.assignees < 0].sum())
