"""Hints to dispatchers. Each only saves time: a dispatcher also looks for itself."""

from worker.store.redis import keys
from worker.store.redis.commands import Pipeline, Value
from worker.store.step.head import Head

_KEPT = 2_000


def signal_stepped(pipe: Pipeline, team: str, head: Head) -> None:
    fields: dict[str, Value] = {
        "team": team,
        "kind": "folded",  # the word that earlier releases' dispatchers know
        "cursor": head.cursor,
        "wake_at": head.wake_at,
    }
    pipe.xadd(keys.SIGNALS, fields, maxlen=_KEPT)


def signal_wanted(pipe: Pipeline, team: str) -> None:
    """The team needs a step for some reason other than events on a stream that is being watched."""
    pipe.xadd(keys.SIGNALS, {"team": team, "kind": "wanted"}, maxlen=_KEPT)


def signal_access(pipe: Pipeline, team: str, change: str, token: str, role: str) -> None:
    """So that the service's log has it, wherever the change was made."""
    pipe.xadd(
        keys.SIGNALS, {"team": team, "kind": "access", "change": change, "token": token, "role": role}, maxlen=_KEPT
    )
