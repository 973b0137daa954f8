"""The waiting proposal as a difference, with its gain as things stand."""

import numpy as np

from scheduler.explain.summary import summary_of
from scheduler.model.allocation import Allocation
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.views import published
from shared.plan import Proposal


def proposal_of(mirror: Mirror, now: float) -> Proposal | None:
    id_ = mirror.team.ledger.review.pending
    pending = mirror.team.pending_proposal
    if id_ is None or pending is None:
        return None
    current = published(mirror, now)
    takers = current.instance.assignees_from({task: move.taker for task, move in pending.moves.items()})
    proposed = Allocation.of(current.instance, np.where(takers >= 0, takers, current.assignees))
    before = summary_of(current)
    after = summary_of(proposed)
    return Proposal(
        id=id_,
        cause=pending.cause,
        changes=[{"task": task, "from": giver, "to": taker} for task, (giver, taker) in sorted(pending.moves.items())],
        gain=proposed.objective - current.objective,
        expected_finished_change=after.expected_finished - before.expected_finished,
        expected_late_change=after.expected_late - before.expected_late,
        well_being_change=after.well_being - before.well_being,
    )
