"""Refusing an event that would break a rule about tasks."""

from collections.abc import Iterable

from scheduler.team.handlers.outcome import Outcome, rejected
from scheduler.team.life.breaches import why_barred
from scheduler.team.life.dependencies import circle_through
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import limits
from shared.errors import BadInput, quoted
from shared.task import circle_in_words


def refuse_a_pin(team: Team, task: TaskState, analyst: str, field: str, when: Moment) -> Outcome | None:
    why = why_barred(team, task, analyst, when.now)
    if why is None:
        return None
    return rejected(f"data.{field}: {quoted(analyst)} may not do task {quoted(task.id)}: they {why}; pick someone else")


def refuse_a_circle(team: Team, id_: str, wholes: Iterable[str], prerequisites: Iterable[str]) -> Outcome | None:
    circle = circle_through(team, id_, wholes, prerequisites)
    if circle is None:
        return None
    return rejected(f"data.after: {circle_in_words(circle)}")


def check_room(team: Team, id_: str, more: int = 1) -> None:
    if len(team.tasks) + more > limits.OPEN_TASKS:
        raise BadInput(
            f"data.id: task {quoted(id_)} is past the limit of {limits.OPEN_TASKS:,} open tasks in a team;"
            " finish or cancel some, then send it again"
        )
