"""Tasks that wait for others. History is not held in memory, so each keeps what it must know of them."""

from collections.abc import Callable, Iterable, Iterator

from scheduler.team.handlers.outcome import Outcome, rejected
from scheduler.team.state.records import TaskState
from scheduler.team.state.team import Team
from shared.errors import quoted, some_of
from shared.task import circle_in_words, prerequisites_of


def look_at_prerequisites(team: Team, task: TaskState) -> str | None:
    """Bring an open task up to date with its prerequisites, and return anything that its sender should know of them."""
    prerequisites = prerequisites_of(task)
    team.dependents.set_prerequisites(task.id, prerequisites)
    was_cleared = set(task.cleared)  # these may be past retention by now
    not_open = [prerequisite for prerequisite in prerequisites if not _is_open(team, prerequisite)]
    task.cleared = tuple(sorted({id_ for id_ in not_open if id_ in team.finished or id_ in was_cleared}))
    if task.checks:
        task.makers = tuple(sorted({*task.makers, *makers_of(team, task.checks)}))
    if unknown := sorted(set(not_open) - set(task.cleared)):
        return f"task {quoted(task.id)} waits for {some_of(unknown)}, which Evenhand has not heard of yet"
    if task.checks in task.cleared and not task.makers:
        return f"nobody is known to have worked on task {quoted(task.checks)}; name who did in not_by"
    return None


def tell_dependents(team: Team, task: TaskState) -> None:
    """After a task has opened or closed, or someone new has worked on it."""
    if not team.dependents:
        return
    for prerequisite in (task.id, *task.part_of):
        for id_ in team.dependents.get(prerequisite, ()):
            dependent = team.tasks[id_]
            others = {*dependent.cleared} - {prerequisite}
            dependent.cleared = tuple(sorted(others if _is_open(team, prerequisite) else {*others, prerequisite}))
            if dependent.checks == prerequisite:
                dependent.makers = tuple(sorted({*dependent.makers, *task.worked_by}))
            team.tasks.touch(id_)


def note_worker(team: Team, task: TaskState, analyst: str) -> None:
    """Even a report that comes too late to change anything shows who may not check the task."""
    if analyst not in task.worked_by:
        task.worked_by += (analyst,)
        team.touch(task)
        tell_dependents(team, task)


def refuse_a_circle(team: Team, id_: str, wholes: Iterable[str], prerequisites: Iterable[str]) -> Outcome | None:
    """For a task that is to be open with these prerequisites."""
    own = {id_, *wholes}
    firsts = dict.fromkeys(prerequisites)

    def upstream(came_from: dict[str, str]) -> Iterator[str]:
        return _walk(firsts, lambda at: _leading(team, at), came_from)

    # Either side running out shows that there is no circle, so adding to a long chain costs its shorter side.
    downstream = _walk(own, lambda at: _following(team, at), {})
    if not any(up in own or down in firsts for up, down in zip(upstream({}), downstream, strict=False)):
        return None
    came_from: dict[str, str] = {}
    path = [next(at for at in upstream(came_from) if at in own)]
    while path[-1] in came_from:
        path.append(came_from[path[-1]])
    closing = [] if path[0] == id_ else [id_]  # a whole waits for its parts
    return rejected(f"data.after: {circle_in_words([id_, *reversed(path), *closing])}")


def _is_open(team: Team, id_: str) -> bool:
    return id_ in team.tasks or id_ in team.open_parts


def makers_of(team: Team, id_: str) -> tuple[str, ...]:
    """Who has worked on a task, or on any of its parts."""

    def parts(at: str) -> Iterable[str]:
        return (*(team.finished[at].parts if at in team.finished else ()), *team.open_parts.get(at, ()))

    known = (team.tasks.get(at) or team.finished.get(at) for at in _walk([id_], parts, {}))
    return tuple(sorted({analyst for task in known if task for analyst in task.worked_by}))


def _leading(team: Team, id_: str) -> Iterable[str]:
    return prerequisites_of(team.tasks[id_]) if id_ in team.tasks else sorted(team.open_parts.get(id_, ()))


def _following(team: Team, id_: str) -> Iterable[str]:
    yield from team.dependents.get(id_, ())
    if id_ in team.tasks:
        yield from team.tasks[id_].part_of


def _walk(starts: Iterable[str], onward: Callable[[str], Iterable[str]], came_from: dict[str, str]) -> Iterator[str]:
    """Breadth first, giving each as soon as it is found."""
    reached = list(starts)
    seen = set(reached)
    yield from reached
    for at in reached:
        for other in onward(at):
            if other not in seen:
                seen.add(other)
                came_from[other] = at
                reached.append(other)
                yield other
