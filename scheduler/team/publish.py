"""Publishing an allocation: the revision that leads to it from the plan published last."""

from collections.abc import Mapping

from scheduler.look_ahead.rules import is_decided_ahead
from scheduler.model.allocation import Allocation
from scheduler.model.warning_messages import gist
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.arrays.task_columns import NOT_DEFERRED
from scheduler.team.chances.at_risk import warnings_with_chances
from scheduler.team.chances.played_plan import PlayedPlan
from scheduler.team.life import task_life
from scheduler.team.standing_warnings import standing_warnings
from scheduler.team.state.team import Team
from shared.plan import Change, PlanWarning
from shared.revision import Cause, Deferral, Revision

_MOST_FORECAST = 500  # open tasks; a forecast plays them all, which would hold up a larger team's revisions


def publish(mirror: Mirror, allocation: Allocation, cause: Cause, prompted_by: tuple[str, ...]) -> Revision | None:
    """Make this the published plan. None if that is no news."""
    team = mirror.team
    queues = _changed_queues(team, allocation)
    deferred = _changed_deferrals(mirror, allocation)
    warnings = standing_warnings(mirror, allocation, team.now)
    before = {task: analyst for analyst in queues for task in team.queues.get(analyst, ())}
    after = {task: analyst for analyst, tasks in queues.items() for task in tasks}
    changes = changes_between(before, after)
    _record_plan(team, queues, deferred)
    _record_handovers(team, changes)
    if mirror.has_readers and len(team.tasks) <= _MOST_FORECAST and is_decided_ahead(allocation.instance):
        # As the board will read it: a handover changes who has what in hand.
        warnings = warnings_with_chances(warnings, PlayedPlan(team, published(mirror, team.now), team.now))
    if not (queues or deferred or cause == "recovery" or _are_news(warnings, team.ledger.published.warnings, cause)):
        return None
    revision = Revision.model_construct(
        revision=team.revision + 1,
        cause=cause,
        prompted_by=prompted_by,
        queues=queues,
        changes=changes,
        deferred=deferred,
        warnings=warnings,
    )
    team.ledger.published.revision = revision.revision
    team.ledger.published.warnings = warnings
    return revision


def published(mirror: Mirror, now: float) -> Allocation:
    instance = mirror.instance(now)
    return Allocation.of(instance, instance.assignees_from(mirror.team.assignee))


def changes_between(before: Mapping[str, str], after: Mapping[str, str]) -> list[Change]:
    """From each task's assignee before and after."""
    changed = {task for task, _ in before.items() ^ after.items()}
    return [{"task": task, "from": before.get(task), "to": after.get(task)} for task in sorted(changed)]


def _are_news(warnings: list[PlanWarning], standing: list[PlanWarning], cause: Cause) -> bool:
    if cause in ("availability", "settings"):
        return warnings != standing
    return list(map(gist, warnings)) != list(map(gist, standing))


def _changed_queues(team: Team, allocation: Allocation) -> dict[str, list[str]]:
    lists = allocation.task_lists()
    changed = {analyst: tasks for analyst, tasks in lists.items() if tasks != team.queues.get(analyst)}
    return changed | {analyst: [] for analyst in sorted(team.queues.keys() - lists.keys())}


def _changed_deferrals(mirror: Mirror, allocation: Allocation) -> dict[str, Deferral | None]:
    instance = allocation.instance
    reasons, offered_to = mirror.columns.published_deferrals(instance.rows)
    is_changed = (reasons != instance.reasons) | (offered_to != allocation.offered_to)
    changed: dict[str, Deferral | None] = {**allocation.deferrals(allocation.deferred[is_changed[allocation.deferred]])}
    given_out = instance.task_ids[(allocation.assignees >= 0) & (reasons != NOT_DEFERRED)]
    return changed | dict.fromkeys(sorted([*given_out, *mirror.columns.closed_but_deferred]))


def _record_plan(team: Team, queues: Mapping[str, list[str]], deferred: Mapping[str, Deferral | None]) -> None:
    for analyst, tasks in queues.items():
        team.queues.put_or_drop(analyst, tasks or None)
    for task, deferral in deferred.items():
        team.deferred.put_or_drop(task, deferral)


def _record_handovers(team: Team, changes: list[Change]) -> None:
    for change in changes:
        task = team.tasks.get(change["task"])
        if task is None:
            continue
        if task.withdrawn != _is_withdrawn(team, change):
            task.withdrawn = not task.withdrawn
            team.tasks.touch(task.id)
        task_life.hand_over(team, task, change)
        if change["from"] and change["to"]:
            team.ledger.published.moves += 1
            # Each move makes the next dearer, but one that is undone is as if it had not been made.
            is_undone = team.put_back.get(task.id) == change["to"]
            task.moves = max(task.moves - 1, 0) if is_undone else task.moves + 1


def _is_withdrawn(team: Team, change: Change) -> bool:
    deferral = team.deferred.get(change["task"])
    return deferral is not None and deferral["reason"] == "overload"
