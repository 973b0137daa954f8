"""Who did what, and what came of it."""

from pydantic_core import from_json

from shared import events
from shared.board import Action, History, Revised
from shared.events import Event
from shared.fields import moment
from worker.store.client import Pipeline, Redis
from worker.store.keys import Keys

_KEPT = 2_000
_CHANGES_SHOWN = 8
_LARGEST_DATA = 4_096
_ROUTINE = (events.TaskArrived, events.TaskProgressed, events.TaskCompleted, events.ClockTicked)
_BOARD = "evenhand-board"


def record_actions(pipe: Pipeline, keys: Keys, applied: list[Event], now: float) -> None:
    decisions = [event for event in applied if not isinstance(event.data, _ROUTINE) or event.source == _BOARD]
    for event in decisions[-100:]:  # more than that at once is a bulk load, and the event stream has them all
        data = event.data.model_dump(
            mode="json", exclude_unset=True, include=None if len(event.raw) < _LARGEST_DATA else {"id"}
        )
        action = Action(time=moment(event.time or now), by=event.by or event.source, type=event.type, data=data)
        pipe.xadd(keys.actions, {"action": action.model_dump_json()}, maxlen=_KEPT)


def history_of(redis: Redis, team: str, limit: int) -> History:
    keys = Keys(team)
    actions, revisions = (
        redis.pipeline().xrevrange(keys.actions, count=limit).xrevrange(keys.allocations, count=limit).execute()
    )
    return History(
        actions=[Action.model_validate_json(entry[b"action"]) for _, entry in actions],
        revisions=[_revised(entry[b"event"]) for _, entry in revisions],
    )


def _revised(stored: bytes) -> Revised:
    event = from_json(stored)
    data = event["data"]
    changes = sorted(data["changes"], key=lambda change: (not change["to"], not change["from"]))
    return Revised(
        time=event["time"],
        revision=data["revision"],
        cause=data["cause"],
        changes=changes[:_CHANGES_SHOWN],
        count=len(changes),
    )
