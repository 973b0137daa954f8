"""A fund's day: its cut-off, and the tasks that belong to it. A due time that has been missed stays missed."""

from msgspec.structs import replace

from scheduler.team.life import life_facts
from scheduler.team.state.facts import FundDay, Life, PassedDue
from scheduler.team.state.records import GroupState
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.units import HOUR

_LONGEST_EXTENSION = 12 * HOUR  # of a cut-off that has passed; a later one is the next day's
_MOST_KEPT = 100  # of a day's earlier cut-offs, and of a task's passed due times


def set_cut_off(team: Team, id_: str, group: GroupState, cut_off: float | None, at: float) -> int:
    """Returns how many open tasks stay behind with a cut-off that they missed."""
    day = group.day
    if day and cut_off == day.cut_off:
        return 0
    left_behind = 0
    if day and day.cut_off <= at and (cut_off is None or cut_off > day.cut_off + _LONGEST_EXTENSION):
        left_behind = end_day(team, day)
        day = None
    if cut_off is None:
        if day:
            life_facts.withdraw(team, day)
        group.day = None
        return left_behind
    if day:
        earlier = (*day.earlier[: _MOST_KEPT - 1], day.cut_off)
        extended = at if day.cut_off < at else day.extended
        group.day = replace(day, cut_off=cut_off, earlier=earlier, extended=extended)
    else:
        group.day = FundDay(id_, team.take_serial(), at, cut_off)
    life_facts.note(team, group.day)
    return left_behind


def end_day(team: Team, day: FundDay) -> int:
    """Its open tasks keep it, but not those that came after the cut-off: they are the next day's. Returns how many."""
    if day.number < 0:  # it was set under release 2, so the audit trail lacks it
        life_facts.note(team, day)
    tasks = [task for task in team.tasks_of(day.group) if task.day is None and task.began <= day.cut_off]
    for task in tasks:
        task.day = day
        team.touch(task)
    return sum(task.due is None for task in tasks)


def restore_day(team: Team, day: FundDay | None, wanted: FundDay | None) -> None:
    """For an undo."""
    if day:
        life_facts.withdraw(team, day)
    if wanted:
        life_facts.note(team, wanted)


def return_to_its_day(team: Team, task: TaskState, life: Life) -> None:
    """For a task that turns out not to have ended. Its fund may have gone on meanwhile."""
    standing = team.day_of(task)
    if not (life.day and life.group == task.group and life.group and life.due) or life.began > life.due:
        return
    if standing is None or standing.number != life.day:
        task.day = FundDay(life.group, life.day, life.began, life.due)


def keep_a_miss(team: Team, task: TaskState, before: Life, at: float) -> None:
    """After a change to an open task that may have given it another due time."""
    if before.due is not None and before.began <= before.due < at and team.due_of(task) != before.due:
        task.passed = (*task.passed[1 - _MOST_KEPT :], PassedDue(before.due, at, before.day))
