"""Whose an event is: who may undo it, and among whose ids its own is looked for.

A sender is an analyst's id, or a producer's token. A manager and the stream itself are no sender, and are not limited.
"""

_TOKEN = "token "


def token_sender(token_id: str) -> str:
    return _TOKEN + token_id


def owner_of(sender: str | None) -> str | None:
    """Each analyst has event ids of their own. Everyone else shares theirs, so that a retry is known by any route."""
    if sender is None or sender.startswith(_TOKEN):
        return None
    return sender
