"""Gaps: where a record says that it may not be complete."""

from pydantic_core import to_json

from worker.archive.chain import Chain
from worker.store.history.rows import TrailRow
from worker.store.history.trail import TrailEntry

_REASON = "the team or the archive was restored, or Redis was trimmed, so events may be missing or repeated here"


def add_gap(chain: Chain, next_step: TrailEntry | None, now: float) -> None:
    """It spans the time that is in doubt by the team's clock, so that a report on that time can say so."""
    goes_on_after = None
    goes_on_at = now
    if next_step and next_step.cursors:
        goes_on_after = next_step.cursors[0]
        goes_on_at = max((row.time for row in next_step.rows if row.kind in ("event", "revision")), default=now)
    body = to_json({"archived_through": chain.cursor, "goes_on_after": goes_on_after})
    began, until = sorted((chain.last_revised(), goes_on_at))
    chain.add([TrailRow("gap", until, None, body, reason=_REASON, began=began)], now)
    chain.cursor = goes_on_after
