"""Publishing an allocation: the revision that leads to it from the plan published last."""

from scheduler.repair import Allocation
from scheduler.team.mirror import Mirror
from scheduler.team.review import review_warnings
from scheduler.team.state import Team
from scheduler.warnings import late_tasks, some_of, warnings_of
from shared.plan import Change, PlanWarning
from shared.revision import Deferral, Revision


def announce(mirror: Mirror, allocation: Allocation, cause: str) -> Revision | None:
    team, ledger = mirror.team, mirror.team.ledger
    lists, deferrals = allocation.task_lists(), allocation.deferrals()
    queues = {analyst: tasks for analyst, tasks in lists.items() if tasks != team.queues.get(analyst)}
    queues |= {analyst: [] for analyst in sorted(team.queues.keys() - lists.keys())}
    deferred: dict[str, Deferral | None] = {t: d for t, d in deferrals.items() if d != team.deferred.get(t)}
    deferred |= dict.fromkeys(sorted(team.deferred.keys() - deferrals.keys()))
    warnings = standing_warnings(mirror, allocation, ledger.now)
    _, at_risk = late_tasks(allocation)
    # The hours in a message move with the clock. That alone is no news, but another task at risk is.
    same_codes = [w.code for w in warnings] == [w.code for w in ledger.warnings]
    if not queues and not deferred and same_codes and team.at_risk.keys() >= set(at_risk):
        return None
    for id_ in team.at_risk.keys() - at_risk:
        team.at_risk.drop(id_)
    for id_ in set(at_risk) - team.at_risk.keys():
        team.at_risk.put(id_, True)

    changes = _changes(team, queues)
    _record(team, queues, deferred, changes)
    ledger.revision += 1
    ledger.warnings = warnings
    return Revision.model_construct(
        revision=ledger.revision,
        cause=cause,
        queues=queues,
        changes=changes,
        deferred=deferred,
        warnings=warnings,
    )


def standing_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    return warnings_of(allocation) + _pin_warnings(mirror) + review_warnings(mirror.team, now)


def _pin_warnings(mirror: Mirror) -> list[PlanWarning]:
    if contested := mirror.columns.contested():
        message = f"Pinned to one analyst, but another is working on it: {some_of(contested)}. Move or lift the pin."
        return [PlanWarning(code="pin_conflict", message=message)]
    return []


def _changes(team: Team, queues: dict[str, list[str]]) -> list[Change]:
    after = {task: analyst for analyst, tasks in queues.items() for task in tasks}
    before = {task: analyst for analyst in queues for task in team.queues.get(analyst, ())}
    moved = {task for task, _ in before.items() ^ after.items()}
    return [{"task": task, "from": before.get(task), "to": after.get(task)} for task in sorted(moved)]


def _record(
    team: Team, queues: dict[str, list[str]], deferred: dict[str, Deferral | None], changes: list[Change]
) -> None:
    for analyst, tasks in queues.items():
        team.queues.put(analyst, tasks) if tasks else team.queues.drop(analyst)
    for id_, deferral in deferred.items():
        team.deferred.put(id_, deferral) if deferral else team.deferred.drop(id_)
    for change in changes:
        task = team.tasks.get(change["task"])
        if task and change["from"] and change["to"]:
            team.ledger.moves += 1
            task.moves += 1
            team.tasks.touch(task.id)
        if task and task.holder and task.holder == change["from"]:
            # Work that is merely deferred still goes back to whoever began it.
            task.holder, task.in_hand_since = None if change["to"] else task.holder, None
            team.tasks.touch(task.id)
