"""Which finished tasks a batch needs in memory, before it is folded."""

from collections.abc import Callable, Iterable

from scheduler.team.fold import event_of
from scheduler.team.handlers.registry import provided_by
from scheduler.team.handlers.undo.undoing import names_meant
from scheduler.team.life.four_eyes import relatives_of
from scheduler.team.state.edits import EventName
from scheduler.team.state.team import Team
from shared import events
from shared.events import Event
from shared.task import prerequisites_of

Load = Callable[[list[str]], None]  # puts those of these tasks that are finished into `team.finished`


def recall_tasks(team: Team, batch: Iterable[Event], load: Load) -> None:
    """Those that the events are about, what those wait for, and their parts, wholes, checks and checked work."""
    asked = _tasks_asked_about(team, batch)
    tried: set[str] = set()
    related = set(asked)
    while related:
        wanted = related - tried
        tried |= wanted
        if closed := [id_ for id_ in wanted if id_ not in team.tasks]:
            load(closed)
        related = set()
        with_relatives = (team.dependents.keys() & wanted) | (team.open_parts.keys() & wanted)
        for id_ in (team.tasks.keys() & wanted) | (team.finished.keys() & wanted):
            task = team.tasks.get(id_) or team.finished[id_]
            if task.has_relatives:
                with_relatives.add(id_)
            if task.ending and id_ in asked:
                related.update(prerequisites_of(task))
        for id_ in with_relatives:
            related.update(relatives_of(team, id_))


def _tasks_asked_about(team: Team, batch: Iterable[Event]) -> set[str]:
    """By these events, and by those that they release or undo."""
    ids = set()
    unvisited = list(batch)
    released = set()
    while unvisited:
        event = unvisited.pop()
        data = event.data
        if event.task:
            ids.add(event.task)
        # By its type, since isinstance is slow with pydantic's classes.
        if type(data) is events.TaskArrived or type(data) is events.TaskUpdated:
            ids.update(prerequisites_of(data))
        elif type(data) is events.TaskSplit:
            ids.update(data.part_ids)
        elif type(data) is events.EventUndone:
            for name in names_meant(team, data, event.sender):
                ids.update(_tasks_undone(team, name))
        if not team.waiting:
            continue
        for needs in provided_by(data):
            if needs not in released:
                released.add(needs)
                unvisited += [event_of(team.waiting[id_]) for id_ in team.waiting_for.get(needs, ())]
    return ids


def _tasks_undone(team: Team, name: EventName) -> Iterable[str]:
    for effect in team.effects.of(name) or ():
        for edit in effect.edits:
            if edit.table in (team.tasks.name, team.finished.name):
                yield edit.id
                if before := team.tasks.decoded(edit.before):
                    yield from prerequisites_of(before)
