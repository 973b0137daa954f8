"""Which task an event is about. An event about a split task is about each of its open parts."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from scheduler.team.handlers.outcome import Outcome, applied, ignored, waiting
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.errors import quoted
from shared.events import TaskCancelled, TaskEvent
from shared.fields import readable_time
from shared.units import DAY, MINUTE

E = TypeVar("E", bound=TaskEvent)
Handler = Callable[[Team, E, Moment], Outcome]
TaskHandler = Callable[[Team, TaskState, E, Moment], Outcome]
# How long before a task's arrival an event can be dated and still be about it. Clocks differ, and a detector may be
# slower than an analyst. But nobody can cancel what has yet to be raised, so for that only the clocks are allowed for.
_LONGEST_LEAD = DAY
_LONGEST_LEAD_OF_A_CANCELLATION = 5 * MINUTE


def about_one_task(handle: TaskHandler[E]) -> Handler[E]:
    """Gives the handler the task that the event names, open or not, once it has arrived."""

    @wraps(handle)
    def handler(team: Team, data: E, when: Moment) -> Outcome:
        task = team.known(data.id)
        if task:
            if when.precedes(task.arrived) and (refusal := _refuse_if_too_early(task, data, when)):
                return refusal
            return handle(team, task, data, when)
        if data.id in team.open_parts:  # the whole is past retention
            return was_split(team, data.id)
        return waiting(f"task:{data.id}", f"task {quoted(data.id)} has not arrived yet; it is applied when it does")

    return handler


def about_each_part(handle: TaskHandler[E]) -> Handler[E]:
    """As `about_one_task`, but for a split task the handler gets each open part in turn."""
    whole = about_one_task(handle)

    @wraps(handle)
    def handler(team: Team, data: E, when: Moment) -> Outcome:
        if data.id not in team.open_parts:
            return whole(team, data, when)
        outcomes = []
        for part in team.parts_of(data.id):
            outcomes.append(_refuse_if_too_early(part, data, when) or handle(team, part, data, when))
        if all(outcome.name != "applied" for outcome in outcomes):
            return outcomes[0]
        with_reasons = [outcome for outcome in outcomes if outcome.reason]
        return applied(with_reasons[0].reason if with_reasons else None)

    return handler


def was_split(team: Team, id_: str) -> Outcome:
    parts = team.parts_of(id_)
    if not parts:
        return ignored(f"task {quoted(id_)} was split, and all its parts are closed")
    return ignored(f"task {quoted(id_)} was split; send this for a part, such as {quoted(parts[0].id)}")


def is_closed(task: TaskState) -> str:
    """In words."""
    assert task.closed is not None
    return f"task {quoted(task.id)} was {task.ending} on {readable_time(task.closed.ended)}"


def kept_for_reopening(task: TaskState) -> Outcome:
    """The reopening may be on its way, or be sent next."""
    return ignored(f"{is_closed(task)}, so this counts only if it is reopened with task.reopened")


def is_of_an_earlier_life(task: TaskState, when: Moment) -> bool:
    return when.precedes(task.reopened)


def _refuse_if_too_early(task: TaskState, data: TaskEvent, when: Moment) -> Outcome | None:
    if when.precedes(task.arrived) and when.at < task.arrived - _longest_lead(data):
        return ignored(
            f"it is dated {readable_time(when.at)}, well before task {quoted(data.id)} arrived on"
            f" {readable_time(task.arrived)}, so it is taken to be about an earlier task with that id"
        )
    return None


def _longest_lead(data: TaskEvent) -> float:
    return _LONGEST_LEAD_OF_A_CANCELLATION if isinstance(data, TaskCancelled) else _LONGEST_LEAD
