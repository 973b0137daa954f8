"""What events about a task do."""

from scheduler.team.handlers.learning import learn_from
from scheduler.team.searches import Searches
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Done, Hand, Task
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.task import CLEARABLE_DETAILS, work_of

_CLEARABLE = CLEARABLE_DETAILS | {"due"}


class NotYet(Exception):
    """The event must wait for a task or an analyst."""

    def __init__(self, kind: str, id_: str) -> None:
        self.needs = f"{kind}:{id_}"


def arrived(team: Team, data: events.TaskArrived, when: Moment) -> None:
    fields = vars(data) | {"due": data.due.timestamp() if data.due else None}
    if known := team.tasks.get(data.id) or team.finished.get(data.id):
        _check_is_repeat(known, fields, data.model_fields_set)
        return
    check_room(team, data.id)
    task = Task(**fields, serial=team.take_serial(), arrived=when.at)
    team.tasks.put(task.id, task)
    if task.progress == 1:
        _finish(team, task, None, when)
    elif task.priority == 1:
        Searches(team).want("urgent task")


def progressed(team: Team, data: events.TaskProgressed, when: Moment) -> None:
    if data.progress == 1:
        _complete(team, find(team, data.id), data.analyst, when)
        return
    task = find(team, data.id)
    if task.ending:
        return
    if data.analyst not in team.analysts:
        raise NotYet("analyst", data.analyst)
    if when.precedes(task.stamps.get("ending", when.at)) or not when.claim(task.stamps, "report"):
        return
    task.shared |= task.progress > 0 and task.holder != data.analyst
    task.progress = data.progress
    task.reported_complexity = _implied_complexity(team, task, data)
    team.tasks.touch(task.id)
    declined_since = when.precedes(task.stamps.get(f"declined:{data.analyst}", when.at))
    if not declined_since:
        task.declined_by = [analyst for analyst in task.declined_by if analyst != data.analyst]
        task.holder = data.analyst
        _take_in_hand(team, task, data.analyst, when)


def completed(team: Team, data: events.TaskCompleted, when: Moment) -> None:
    task = find(team, data.id)
    # A tool may report progress 1 and then the completion with its time, so this is not tied to closing the task.
    news = data.spent_seconds is not None or data.true_error is not None
    if news and not task.learned and task.ending in (None, "completed"):
        analyst = data.analyst or task.holder or team.assignee.get(task.id)
        if team.settings.learning and (analyst is None or analyst in team.analysts):
            task.learned = True
            learn_from(team, task, analyst, data.spent_seconds, data.true_error)
            _touch(team, task)
    _complete(team, task, data.analyst, when)


def updated(team: Team, data: events.TaskUpdated, when: Moment) -> None:
    task = find(team, data.id)
    was_urgent = task.priority == 1
    for name in sorted(data.model_fields_set - {"id"}):
        value = getattr(data, name)
        if (value is not None or name in _CLEARABLE) and when.claim(task.stamps, name):
            if name == "scores":
                value = task.scores | value
            elif name in ("type", "complexity"):
                task.reported_complexity = None
            setattr(task, name, value.timestamp() if name == "due" and value else value)
    _touch(team, task)
    if task.priority == 1 and not was_urgent and not task.ending:
        Searches(team).want("urgent task")


def cancelled(team: Team, data: events.TaskCancelled, when: Moment) -> None:
    task = find(team, data.id)
    if when.claim(task.stamps, "ending"):
        for part in _open_parts(team, task):
            cancelled(team, events.TaskCancelled(id=part.id), when)
        task.ending = task.ending or "cancelled"
        close(team, task)


def reopened(team: Team, data: events.TaskReopened, when: Moment) -> None:
    task = find(team, data.id)
    if task.parts:
        raise BadInput(f"data.id: task {quoted(task.id)} was split; reopen a part, such as {quoted(task.parts[0])}")
    if task.ending:
        check_room(team, task.id)
    if not when.claim(task.stamps, "ending"):
        return
    if task.ending == "completed":
        task.progress = 0.0
        task.reported_complexity = None
        task.shared = True
    if task.ending and task.priority == 1:
        Searches(team).want("urgent task")
    task.ending = None
    task.uncredited = False
    team.finished.drop(task.id)
    team.tasks.put(task.id, task)


def pinned(team: Team, data: events.TaskPinned, when: Moment) -> None:
    pin(team, find(team, data.id), data.analyst, when)


def pin(team: Team, task: Task, analyst: str, when: Moment) -> None:
    if when.claim(task.stamps, "pin"):
        task.pinned_to = analyst
        if task.holder != analyst:
            task.put_down()
        _touch(team, task)


def unpinned(team: Team, data: events.TaskUnpinned, when: Moment) -> None:
    task = find(team, data.id)
    if when.claim(task.stamps, "pin"):
        task.pinned_to = None
        _touch(team, task)


def declined(team: Team, data: events.TaskDeclined, when: Moment) -> None:
    task = find(team, data.id)
    took_it_up_since = task.holder == data.analyst and when.precedes(task.stamps.get("report", when.at))
    if took_it_up_since or not when.claim(task.stamps, f"declined:{data.analyst}"):
        return
    task.declined_by = sorted({*task.declined_by, data.analyst})
    if task.holder == data.analyst:
        task.put_down()
    _touch(team, task)


def find(team: Team, id_: str) -> Task:
    if task := team.tasks.get(id_) or team.finished.get(id_):
        return task
    raise NotYet("task", id_)


def _open_parts(team: Team, task: Task) -> list[Task]:
    return [team.tasks[id_] for id_ in task.parts if id_ in team.tasks]


def _touch(team: Team, task: Task) -> None:
    (team.finished if task.ending else team.tasks).touch(task.id)


def _check_is_repeat(known: Task, values: dict[str, object], stated: set[str]) -> None:
    """A detector may raise the same check twice, but a different one under the same id must not vanish."""
    for name in sorted(stated & events.TaskUpdated.model_fields.keys() - known.stamps.keys()):
        if getattr(known, name) != values[name]:
            raise BadInput(
                f"data.id: task {quoted(known.id)} exists with {name} {quoted(getattr(known, name))};"
                " send task.updated to change it, or give the new task its own id"
            )


def check_room(team: Team, id_: str, more: int = 1) -> None:
    if len(team.tasks) + more > limits.OPEN_TASKS:
        raise BadInput(
            f"data.id: task {quoted(id_)} is past the limit of {limits.OPEN_TASKS:,} open tasks in a team;"
            " finish or cancel some, then send it again"
        )


def _implied_complexity(team: Team, task: Task, data: events.TaskProgressed) -> float | None:
    task_type = team.type_in_force(task.type)
    if data.remaining_seconds is None or task_type is None:
        return None
    efficiency = team.profile_in_force(data.analyst).efficiency_at(task.type) or 1
    work = max(data.remaining_seconds, 1.0) * efficiency
    return min(work / ((1 - data.progress) * task_type.mean_seconds), limits.AMOUNT)


def _take_in_hand(team: Team, task: Task, analyst: str, when: Moment) -> None:
    hand = team.hands.get(analyst)
    if hand and when.precedes(hand.at):
        task.in_hand_since = None
        return
    if hand and (previous := team.tasks.get(hand.task)) and previous.holder == analyst:
        previous.in_hand_since = None
        team.tasks.touch(previous.id)
    task.in_hand_since = when.at
    team.hands.put(analyst, Hand(task.id, when.at))


def _complete(team: Team, task: Task, analyst: str | None, when: Moment) -> None:
    if task.uncredited and analyst in team.analysts:
        task.uncredited = False
        _credit(team, task, analyst, when)
    if not when.claim(task.stamps, "ending"):
        return
    if task.ending:
        for part in _open_parts(team, task):
            _complete(team, part, analyst if analyst in team.analysts else None, when)
        team.finished.touch(task.id)
        return
    task.uncredited = analyst is not None and analyst not in team.analysts and analyst not in team.departed
    _finish(team, task, analyst or task.holder or team.assignee.get(task.id), when)
    if analyst and task.uncredited:
        # The work is done whoever did it. Only the credit waits.
        raise NotYet("analyst", analyst)


def _finish(team: Team, task: Task, analyst: str | None, when: Moment) -> None:
    task.shared |= task.progress > 0 and task.holder != analyst
    task.ending = "completed"
    _credit(team, task, analyst, when)
    close(team, task)


def _credit(team: Team, task: Task, analyst: str | None, when: Moment) -> None:
    if analyst is not None and analyst in team.analysts:
        done = Done(**work_of(task), analyst=analyst, at=when.at)
        team.done.put(str(team.take_serial()), done)


def close(team: Team, task: Task) -> None:
    task.put_down()
    team.tasks.drop(task.id)
    team.finished.put(task.id, task)
