"""Checks: who may not do each, and whether it still holds for its work.

Both are worked out afresh from the tasks concerned, whenever one of them changes. So an undo needs no rule of its own.
"""

from collections.abc import Iterable, Iterator

from scheduler.team.life.walking import walk
from scheduler.team.state.records import StaleCheck
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team


def makers_of(team: Team, check: TaskState) -> tuple[str, ...]:
    """Whoever has worked on this life of its work, on what that checks in turn, or on another check of it."""
    assert check.checks is not None
    makers: set[str] = set()
    for id_ in _works_behind(team, check):
        pieces = _pieces(team, id_)
        makers.update(analyst for piece in pieces for analyst in piece.worked_by)
        if team.known(id_) is None:  # it is past retention, and only the check remembers
            makers.update(check.makers)
    life = max((piece.life for piece in _pieces(team, check.checks)), default=0)
    for other in _checks_of(team, check.checks):
        is_of_this_life = not other.ending or other.ended_serial >= life
        if is_of_this_life and _whole_of(other) != _whole_of(check):
            makers.update(other.worked_by)
    return tuple(sorted(makers))


def workers_behind(team: Team, check: TaskState) -> tuple[str, ...]:
    """Of those who may not do it, the ones who did its very work."""
    pieces = _pieces(team, check.checks or "")
    if not pieces:
        return check.makers
    return tuple(sorted({analyst for piece in pieces for analyst in piece.worked_by}))


def review_checks(team: Team, task: TaskState) -> list[TaskState]:
    """Bring up to date each check that a change to this task bears on. Returns those that are stale, or were."""
    work = team.known(task.checks or "")
    # One that was over before its work arrived could not be found from that, so it never counts as a check of it.
    if work and (not task.ending or task.ended_serial > work.serial):
        _register(team, work.id, [task])
    elif not task.checks:
        team.stale_checks.drop(task.id)

    def checked_ids(id_: str) -> Iterator[str]:
        for check in _checks_of(team, id_):
            yield from (check.id, *check.part_of)

    starts = [task.id, *task.part_of, *([task.checks] if task.checks else ())]
    stale = []
    for id_ in walk(starts, checked_ids, {}):
        checks = _checks_of(team, id_)
        _register(team, id_, checks)
        for check in checks:
            if not check.ending and check.makers != (makers := makers_of(team, check)):
                check.makers = makers
                team.touch(check)
            was_stale = check.id in team.stale_checks
            if _note_staleness(team, check) or was_stale:
                stale.append(check)
    return stale


def note_unchecked_makers(team: Team, task: TaskState) -> None:
    """Before it is reopened. What they did may still be in it when a check that was waiting for it is done."""
    for id_ in (task.id, *task.part_of):
        for check in _checks_of(team, id_):
            if not check.ending and check.life < task.ended_serial:
                check.earlier_makers = tuple(sorted({*check.earlier_makers, *task.worked_by}))
                team.touch(check)


def was_checked_since_its_ending(team: Team, task: TaskState) -> bool:
    checks = (check for id_ in (task.id, *task.part_of) for check in _checks_of(team, id_))
    return any(check.ending == "completed" and check.ended_serial > task.ended_serial for check in checks)


def relatives_of(team: Team, id_: str) -> Iterator[str]:
    """The tasks that must be in memory, with theirs, for all of this to be worked out."""
    yield from team.open_parts.get(id_, ())
    for dependent in team.dependents.get(id_, ()):
        if team.tasks[dependent].checks == id_:
            yield dependent
    if task := team.known(id_):
        yield from (*task.parts, *task.part_of, *task.checked_by)
        if task.checks:
            yield task.checks


def _note_staleness(team: Team, check: TaskState) -> bool:
    stale = _staleness_of(team, check)
    known = team.stale_checks.get(check.id)
    if stale is None:
        team.stale_checks.drop(check.id)
    elif known is None or (known.work, known.why) != (stale.work, stale.why):
        team.stale_checks.put(check.id, stale)
    return stale is not None


def _staleness_of(team: Team, check: TaskState) -> StaleCheck | None:
    """An open check is stale if its work is cancelled; a completed one, if that was reopened or cancelled since."""
    if check.ending in ("cancelled", "split"):
        return None
    for id_ in _works_behind(team, check):
        pieces = [piece for piece in _pieces(team, id_) if not piece.parts]
        if not pieces:
            return team.stale_checks.get(check.id) if check.ending else None
        checked_at = check.ended_serial if check.ending else 0
        at = max(piece.stamps.get("ending", piece.arrived) for piece in pieces)
        is_cancelled = all(piece.ending == "cancelled" for piece in pieces)
        if is_cancelled and any(piece.ended_serial > checked_at for piece in pieces):
            return StaleCheck(id_, "cancelled", at, check.part_of, check.group)
        if check.ending and any(piece.opened_serial > checked_at for piece in pieces):
            return StaleCheck(id_, "reopened", at, check.part_of, check.group)
        # What lies further behind matters only to a completed check of a check that it has made stale.
        if not (check.ending and any(piece.ending and piece.id in team.stale_checks for piece in pieces)):
            return None
    return None


def _works_behind(team: Team, check: TaskState) -> Iterator[str]:
    """What it checks, what that checks, and so on."""

    def checked_by(id_: str) -> set[str]:
        return {piece.checks for piece in _pieces(team, id_) if piece.checks}

    return walk([check.checks] if check.checks else [], lambda id_: sorted(checked_by(id_)), {})


def _pieces(team: Team, id_: str) -> list[TaskState]:
    """The task and all its parts."""

    def parts(at: str) -> Iterable[str]:
        return (*(team.finished[at].parts if at in team.finished else ()), *team.open_parts.get(at, ()))

    return [task for at in walk([id_], parts, {}) if (task := team.known(at))]


def _checks_of(team: Team, id_: str) -> list[TaskState]:
    work = team.known(id_)
    ids = {*team.dependents.get(id_, ()), *(work.checked_by if work else ())}
    return [check for each in sorted(ids) if (check := team.known(each)) and check.checks == id_]


def _register(team: Team, id_: str, checks: list[TaskState]) -> None:
    """A finished check can be found only from its work."""
    work = team.known(id_)
    if work is None or all(check.id in work.checked_by for check in checks):
        return
    work.checked_by = tuple(sorted({check.id for check in (*_checks_of(team, id_), *checks)}))
    team.touch(work)


def _whole_of(task: TaskState) -> str:
    return task.part_of[0] if task.part_of else task.id
