"""Which tasks go into queues when there is not room for all."""

import numpy as np

from scheduler.kernel.layout import ADMITTED, OVERLOAD, Floats, Ints, Model
from scheduler.kernel.screen import screen
from scheduler.model.staff import Staff

# A task that was given and then deferred comes back only if it fits this much under `max_load`, so that the
# swings of a day do not give and withdraw it by turns. By default that is when it truly fits in the time left.
_HEADROOM = 1.1
_STARTED, _URGENT, _CAN_BE_ON_TIME, _OTHER = range(4)


def by_merit(model: Model, seconds: Floats) -> Ints:
    """The order in which tasks are admitted. Of those with a due time to meet, the quickest for their worth lead."""
    tasks = model.tasks
    can_be_on_time = tasks["pressing"] & (tasks["due"] > 0) & (model.lateness > 0)
    if not can_be_on_time.any():
        return np.argsort(~tasks["started"], kind="stable").astype(np.int32)
    groups = np.select(
        [tasks["started"], tasks["priority"] == 1, can_be_on_time], [_STARTED, _URGENT, _CAN_BE_ON_TIME], _OTHER
    )
    dearness = np.where(groups == _CAN_BE_ON_TIME, seconds / (model.lateness + tasks["stake"]), 0)
    return np.lexsort((dearness, groups)).astype(np.int32)


def reasons_for_deferring(model: Model, staff: Staff, order: Ints) -> Ints:
    """For each task, or ADMITTED."""
    max_load = float(staff.settings.max_load)
    kept_out = model.tasks["withdrawn"] & (model.tasks["incumbent"] < 0)
    if kept_out.any():
        kept_out &= screen(model, staff.fastest, order, max_load / _HEADROOM) == OVERLOAD
        order = order[~kept_out[order]]
    reasons = screen(model, staff.fastest, order, max_load)
    reasons[kept_out] = OVERLOAD
    if staff.settings.review == "all":
        # Work that nobody has approved yet must not push out work that was announced.
        announced = order[model.tasks["incumbent"][order] >= 0]
        fitting = screen(model, staff.fastest, announced, max_load)[announced] == ADMITTED
        reasons[announced[fitting]] = ADMITTED
    return reasons
