"""What a handler made of an event. Every handler returns one, so none can end in silence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shared.fields import readable_time
from shared.outcomes import OutcomeName


@dataclass(frozen=True)
class Outcome:
    name: OutcomeName
    reason: str | None = None
    needs: str | None = None  # what a waiting event waits for: task:ID or analyst:ID
    harmless: bool = False  # ignored, but things are as its sender would wish, so no manager need look
    takes_over: bool = False  # a report on a task that was someone else's
    undid: tuple[str, ...] = ()  # the tasks that an undo changed
    reason_for_an_analyst: str | None = None  # if `reason` names one of their colleagues

    # Worked out once, since nearly all of a batch's events share one outcome.
    @cached_property
    def is_counted_as_applied(self) -> bool:
        return self.name not in ("duplicate", "rejected")

    @cached_property
    def needs_attention(self) -> bool:
        return self.name == "rejected" or (self.name == "ignored" and not self.harmless)


APPLIED = Outcome("applied")
TAKEN_OVER = Outcome("applied", takes_over=True)
DUPLICATE = Outcome("duplicate")


def applied(*notes: str | None) -> Outcome:
    """The notes tell the sender what they might not expect."""
    if not any(notes):
        return APPLIED
    return Outcome("applied", "; ".join(filter(None, notes)))


def ignored(reason: str, harmless: bool = False) -> Outcome:
    return Outcome("ignored", reason, harmless=harmless)


def rejected(reason: str) -> Outcome:
    return Outcome("rejected", reason)


def waiting(needs: str, reason: str) -> Outcome:
    return Outcome("waiting", reason, needs)


def overtaken(what: str, stamp: float, harmless: bool = False) -> Outcome:
    remedy = "" if harmless else "; if this is the latest word, send it with a new id and no time"
    return ignored(f"a later event, of {readable_time(stamp)}, has set {what}{remedy}", harmless)


def merged(taken: bool, overtaken_fields: Sequence[str], of: str, *notes: str | None) -> Outcome:
    """For an event that states several fields, each of which may have been overtaken."""
    if not overtaken_fields:
        return applied(*notes)
    reason = f"a later event has set {', '.join(overtaken_fields[:10])} of {of}"
    if taken:
        return applied(f"{reason}, so only the rest is applied", *notes)
    return ignored(f"{reason}; if this is the latest word, send it with a new id and no time")
