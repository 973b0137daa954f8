"""Tasks that wait for others. History is not held in memory, so each keeps which of its prerequisites are over."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

from scheduler.team.life import four_eyes
from scheduler.team.life.walking import walk
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.task import prerequisites_of


def look_at_prerequisites(team: Team, task: TaskState) -> None:
    """For a task that is newly open, or has new ones."""
    prerequisites = prerequisites_of(task)
    was_cleared = set(task.cleared)  # these may be past retention by now
    known = {id_ for id_ in prerequisites if id_ in team.finished or id_ in was_cleared}
    task.cleared = tuple(sorted(id_ for id_ in known if _is_over_for(team, task, id_)))


def follow_through(team: Team, task: TaskState) -> None:
    """After a task has opened or closed, or someone new has worked on it."""
    if not (task.has_relatives or task.id in team.dependents or task.id in team.stale_checks):
        return
    stale_checks = four_eyes.review_checks(team, task)
    prerequisites = {id_ for each in (task, *stale_checks) for id_ in (each.id, *each.part_of)}
    prerequisites.update(check.checks for check in stale_checks if check.checks)
    for prerequisite in sorted(prerequisites):
        if team.known(prerequisite) or prerequisite in task.part_of:
            for id_ in team.dependents.get(prerequisite, ()):
                dependent = team.tasks[id_]
                _set_cleared(team, dependent, prerequisite, _is_over_for(team, dependent, prerequisite))


def forget_prerequisite(team: Team, id_: str) -> None:
    """Its arrival was undone, so it is waited for like any that has not arrived."""
    for dependent in team.dependents.get(id_, ()):
        _set_cleared(team, team.tasks[dependent], id_, False)


def unheard_of(team: Team, task: TaskState) -> list[str]:
    return sorted(id_ for id_ in task.waits_for if not team.is_open(id_) and id_ not in team.finished)


def circle_through(team: Team, id_: str, wholes: Iterable[str], prerequisites: Iterable[str]) -> list[str] | None:
    """The circle that there would be if the task were open with these prerequisites, from it and back to it."""
    own = {id_, *wholes}
    firsts = dict.fromkeys(prerequisites)

    def upstream(came_from: dict[str, str]) -> Iterator[str]:
        return walk(firsts, lambda at: _prerequisites(team, at), came_from)

    # Either side running out shows that there is no circle, so adding to a long chain costs its shorter side.
    downstream = walk(own, lambda at: _dependents(team, at), {})
    if not any(up in own or down in firsts for up, down in zip(upstream({}), downstream, strict=False)):
        return None
    came_from: dict[str, str] = {}
    path = [next(at for at in upstream(came_from) if at in own)]
    while path[-1] in came_from:
        path.append(came_from[path[-1]])
    closing = [] if path[0] == id_ else [id_]  # a whole waits for its parts
    return [id_, *reversed(path), *closing]


def _is_over_for(team: Team, dependent: TaskState, prerequisite: str) -> bool:
    """A stale check holds up what follows it, and cancelled work leaves nothing to check."""
    if team.is_open(prerequisite):
        return False
    return not (team.stale_checks and team.is_held_up(dependent, prerequisite))


def _set_cleared(team: Team, dependent: TaskState, prerequisite: str, is_over: bool) -> None:
    cleared = dependent.cleared
    place = bisect_left(cleared, prerequisite)
    was_over = cleared[place : place + 1] == (prerequisite,)
    if is_over != was_over:
        dependent.cleared = cleared[:place] + (prerequisite,) * is_over + cleared[place + was_over :]
    team.edit_log.touch_derived(team.tasks, dependent.id)  # even if that is as it was: it may now wait for other parts


def _prerequisites(team: Team, id_: str) -> Iterable[str]:
    return prerequisites_of(team.tasks[id_]) if id_ in team.tasks else sorted(team.open_parts.get(id_, ()))


def _dependents(team: Team, id_: str) -> Iterable[str]:
    yield from team.dependents.get(id_, ())
    if id_ in team.tasks:
        yield from team.tasks[id_].part_of
