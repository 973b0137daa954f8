"""Every warning is made here, and its message is built from its data. Programs may read the messages."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from shared.errors import NAMED, quoted, some_of
from shared.fields import readable_time
from shared.plan import MOST_LISTED, PlanWarning
from shared.units import HOUR

GroupOf = Callable[[str], str | None]
"""Gives a task's fund, by the task's id."""

_ABOUT_TASKS = {
    "too_long": "Too long for anyone's remaining time: {}. Split the work or extend a shift.",
    "no_skill": "Nobody who may take it has the skill: {}. Change an efficiency or a pin.",
    "no_one_available": "Nobody who can do it has time left: {}. Add or extend a shift.",
    "pinned_analyst_absent": "Pinned to someone with no time left: {}. Unpin it or pin it to someone else.",
    "unknown_type": "Of a type that is not configured: {}. Add the type to task_types.",
    "not_permitted": "Nobody with the skill may do it: {}. Qualify someone, or change a rule or a pin.",
    "declined": "Declined by everyone who could do it: {}. Pin it to one of them, or cancel it.",
    "overdue": "Past their due time: {}.",
    "at_risk": "At risk of missing their due time: {}. Pin, split or escalate them, or add time.",
    "no_checker": "Nobody will be allowed to do these checks: {}. Qualify someone else, or change a rule or a pin.",
    "stale_check": (
        "These checks are of work that was reopened or cancelled, so what follows them waits: {}."
        " Reopen a check to have it done again, or cancel it if no check is needed."
    ),
    "pin_conflict": "Pinned to one analyst, but another is working on it: {}. Move or lift the pin.",
    "pin_declined": "Declined by the analyst it is pinned to: {}. Move or lift the pin, or pin it to them again.",
    "pin_lifted": "No longer pinned, because its analyst has left the team: {}. Pin it again, or unpin it to agree.",
}
# The sentence, and each case in it.
_ABOUT_CONDUCT = {
    "breach": ("Against the rules: {}. Have it done again by someone who may.", "{what}"),
    "not_started": ("Urgent, and not started: {}. Ask why, or mark them absent.", "{task} (by {analysts})"),
    "silent": (
        "No word for far longer than it should take: {}. Ask how it is going, or put it on hold.",
        "{task} (from {analysts})",
    ),
    "two_working": ("Two people are working on it: {}. Pin it to one of them.", "{task} ({analysts})"),
}


class Conduct(NamedTuple):
    """What some people did, or did not do, about one task."""

    task: str
    analysts: Sequence[str]
    what: str = ""  # a breach, as it was recorded


class Lookalikes(NamedTuple):
    kind: str  # types, analysts or weights
    first: str
    second: str
    profile: str | None = None  # the analyst in whose profile the first is


def about_tasks(
    code: str, tasks: Sequence[str], group_of: GroupOf, analysts: Iterable[str] = (), unlisted: int = 0
) -> PlanWarning:
    """`unlisted` counts further tasks, which are on the shelf."""
    return _warning(code, _ABOUT_TASKS[code].format(some_of(tasks, unlisted)), tasks, analysts, group_of)


def about_conduct(code: str, cases: Iterable[Conduct], group_of: GroupOf) -> PlanWarning:
    sentence, phrase = _ABOUT_CONDUCT[code]

    def in_words(case: Conduct) -> str:
        return phrase.format(task=case.task, analysts=" and ".join(case.analysts), what=case.what)

    ordered = sorted(cases, key=in_words)
    message = sentence.format(some_of([in_words(case) for case in ordered]))
    tasks = list(dict.fromkeys(case.task for case in ordered))
    return _warning(code, message, tasks, (analyst for case in ordered for analyst in case.analysts), group_of)


def overload(
    seconds: float,
    tasks: Sequence[str],
    group_of: GroupOf,
    unlisted: int,
    declined_by: Sequence[str],
    barred: Sequence[str],
) -> PlanWarning:
    """The last two are those who have time for some of the deferred tasks."""
    message = f"{_hours(seconds)} hours are missing. Deferred: {some_of(tasks, unlisted)}."
    if declined_by:
        message += f" With time to spare, but declined some: {some_of(declined_by)}."
    if barred:
        message += f" With time to spare, but not permitted to do some: {some_of(barred)}."
    return _warning("overload", message, tasks, [*declined_by, *barred], group_of)


def overfull_queues(seconds: float, analysts: Iterable[str]) -> PlanWarning:
    """An overload of pinned and started work, which is never deferred."""
    return _warning("overload", f"{_hours(seconds)} hours are missing.", analysts=analysts)


def underload(seconds: float) -> PlanWarning:
    return _warning("underload", f"{_hours(seconds)} hours are spare.")


def blocked(tasks: Sequence[str], not_arrived: Sequence[str], group_of: GroupOf) -> PlanWarning:
    message = f"Tasks wait for these, which have not arrived: {some_of(not_arrived)}. Send them, or correct the ids."
    return _warning("blocked", message, tasks, group_of=group_of)


def similar_names(pairs: Sequence[Lookalikes]) -> PlanWarning:
    phrases = []
    analysts = []
    for kind, first, second, profile in pairs:
        if profile:
            phrases.append(f"{quoted(first)} in the profile of {quoted(profile)} and the type {quoted(second)}")
            analysts.append(profile)
        else:
            phrases.append(f"the {kind} {quoted(first)} and {quoted(second)}")
        if kind == "analysts":
            analysts += [first, second]
    message = f"These names look alike, but are taken as different: {some_of(phrases)}. Use one spelling."
    return _warning("similar_names", message, analysts=analysts)


def clock_corrected(read: float, at: float) -> PlanWarning:
    message = (
        f"The server's clock had run ahead to {readable_time(read)}, and was put back at {readable_time(at)}."
        " What was finished meanwhile is reported at the wrong time. Check absences and holds from then."
    )
    return _warning("clock_corrected", message)


def proposal_overtaken(proposal: str, applied: int, skipped: Sequence[str], group_of: GroupOf) -> PlanWarning:
    message = (
        f"Events had overtaken proposal {proposal}: {applied} of its changes applied."
        f" No longer valid: {some_of(skipped)}."
    )
    return _warning("proposal_overtaken", message, skipped, group_of=group_of)


def gist(warning: PlanWarning) -> tuple[object, ...]:
    """What a warning says, apart from hours, which move with the clock and with every report."""
    if warning.code not in ("overload", "underload"):
        return warning.code, warning.message
    if not warning.tasks:
        return (warning.code,)
    return warning.code, warning.tasks[:NAMED], warning.analysts


def _warning(
    code: str,
    message: str,
    tasks: Sequence[str] = (),
    analysts: Iterable[str] = (),
    group_of: GroupOf = lambda task: None,
) -> PlanWarning:
    listed = list(tasks[:MOST_LISTED])
    return PlanWarning(
        code=code,
        message=message,
        tasks=listed,
        analysts=list(dict.fromkeys(analysts))[:MOST_LISTED],
        groups=list(dict.fromkeys(filter(None, map(group_of, listed)))),
    )


def _hours(seconds: float) -> str:
    return f"{max(seconds / HOUR, 0.1):.1f}"
