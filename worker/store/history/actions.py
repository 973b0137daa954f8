"""Who did what, and what came of it."""

from collections.abc import Sequence

from pydantic_core import from_json

from scheduler.team.fold import EventResult
from shared import events, limits
from shared.board import BOARD_SOURCE, Action, History, Revised
from shared.fields import moment
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys
from worker.store.step import finished

_CHANGES_SHOWN = 8
_REPORTS = {events.TaskProgressed, events.TaskCompleted}
_DESK = "evenhand-desk"


def decisions_in(results: Sequence[EventResult]) -> list[EventResult]:
    """Of those that were applied. Arrivals and reports are the run of the day, unless they decide who has a task."""
    decisions = []
    for result in results:
        event = result.event
        if event is None or result.outcome.name != "applied":
            continue
        data = event.data
        if event.source == BOARD_SOURCE:
            is_a_decision = True
        elif type(data) is events.TaskArrived:
            is_a_decision = data.pinned_to is not None
        elif type(data) in _REPORTS:
            is_a_decision = result.outcome.takes_over and (event.by is not None or event.source == _DESK)
        else:
            is_a_decision = type(data) is not events.ClockTicked or data.rewind
        if is_a_decision:
            decisions.append(result)
    return decisions


def record_actions(pipe: Pipeline, keys: Keys, decisions: Sequence[EventResult]) -> None:
    for result in decisions:
        event = result.event
        assert event is not None
        data = event.stated_data()
        if len(event.raw) > limits.SHOWN_DATA_BYTES:  # the event stream has the whole of it
            data = {name: value for name, value in data.items() if not isinstance(value, dict | list)}
        action = Action(time=moment(result.at), by=event.by or event.source, type=event.type, data=data)
        if isinstance(event.data, events.TaskCancelled | events.EventUndone):
            action.reason = result.outcome.reason
            action.undid = result.outcome.undid[:_CHANGES_SHOWN]
        if isinstance(event.data, events.EventUndone) and event.owner:
            action.data["analyst"] = event.owner
        if result.effect:
            action.undo = events.EventUndone(source=event.source, id=event.undo_id or event.id, analyst=event.owner)
        pipe.xadd(keys.actions, {"action": action.model_dump_json(exclude={"id"})})


def history_of(redis: Redis, team: str, limit: int, before: str | None = None) -> History:
    keys = Keys(team)
    if before and position(before) == (0, 0):  # Redis calls that range an error
        before = "0-1"
    with redis.pipeline() as pipe:
        pipe.xrevrange(keys.actions, f"({before}" if before else "+", count=limit)
        pipe.xrevrange(keys.allocations, count=limit)
        actions, revisions = pipe.execute()
    return History(
        actions=[Action(**from_json(entry[b"action"]), id=id_.decode()) for id_, entry in actions],
        revisions=_with_endings(redis, keys, [_revised(entry[b"event"]) for _, entry in revisions]),
    )


def _with_endings(redis: Redis, keys: Keys, revisions: list[Revised]) -> list[Revised]:
    closed = {task for revised in revisions for task, fate in revised.fates.items() if fate == "closed"}
    endings = {task.id: task.ending or "closed" for task in finished.named(redis, keys, closed)}
    for revised in revisions:
        # A task whose arrival was undone has no ending.
        otherwise = "removed" if revised.cause == "undo" else "closed"
        revised.fates = {
            task: endings.get(task, otherwise) if fate == "closed" else fate for task, fate in revised.fates.items()
        }
    return revisions


def _revised(stored: bytes) -> Revised:
    event = from_json(stored)
    data = event["data"]
    changes = sorted(data["changes"], key=lambda change: (not change["to"], not change["from"]))
    return Revised(
        time=event["time"],
        revision=data["revision"],
        cause=data["cause"],
        prompted_by=data.get("prompted_by", ()),
        changes=changes[:_CHANGES_SHOWN],
        count=len(changes),
        fates={
            change["task"]: (data["deferred"].get(change["task"]) or {}).get("reason", "closed")
            for change in changes[:_CHANGES_SHOWN]
            if not change["to"]
        },
    )
