"""Taking one person out of stored JSON. Their id becomes a pseudonym, so that the counts still add up."""

import base64
import json
import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import msgspec

from worker.store.history.rows import TrailRow

# The fields, of any record, event or revision in any format, that hold analysts' ids; and those keyed by them.
_WHO = {
    *("analyst", "pinned_to", "not_by", "owners", "holder", "returns_to", "worked_by", "makers", "declined_by"),
    *("passed_over", "also_with", "lifted_pin", "from", "to", "offered_to", "giver", "taker", "helpers", "unhelped"),
    *("by", "sender", "assigned_to", "analysts", "could_help", "earlier_makers", "last_assignee"),
}
_BY_TASK = {"amend", "moves", "runners_up", "assignments"}  # each value is an analyst
_BY_ANALYST = {"queues", "shares"}
_PROSE = {"reason", "message", "title", "what", "breach", "labels", "by", "sender", "last_event"}
_THEIR_OWN = ("reason", "liking", "name", "email")  # in a record of what they did
_DISTINCTIVE = 3  # letters; a shorter id would be found in every sentence


class Scrubber:
    def __init__(self, analyst: str, names: Iterable[str], pseudonym: str | None = None) -> None:
        self.analyst = analyst
        self.pseudonym = pseudonym or f"erased-{secrets.token_hex(4)}"
        self._names = {name for name in names if name.strip()}
        is_distinctive = sum(map(str.isalpha, analyst)) >= _DISTINCTIVE
        words = sorted(self._names | ({analyst} if is_distinctive else set()), key=len, reverse=True)
        patterns = [rf"(?<![^\W_])(?i:{re.escape(word)})(?![^\W_])" for word in words]
        if not is_distinctive and len(analyst) >= _DISTINCTIVE:  # such as 007, which may be part of a task's id
            patterns.append(rf"(?<![\w.,:-]){re.escape(analyst)}(?![\w:-]|[.,]\d)")
        self._pattern = re.compile("|".join([rf"(?<='){re.escape(analyst)}(?=')", *patterns]))
        self._signs = {word.lower() for word in (analyst, *self._names)}

    def text(self, text: str) -> str:
        return self.pseudonym if text == self.analyst else self._pattern.sub(self.pseudonym, text)

    def stored(self, stored: bytes) -> bytes:
        """The same bytes if they are not in it."""
        text = stored.decode(errors="surrogateescape")
        lowered = text.lower()
        if not ("\\" in text or "data_base64" in text or any(sign in lowered for sign in self._signs)):
            return stored
        with suppress(ValueError, RecursionError):
            document = json.loads(text.removeprefix("\ufeff"))
            scrubbed = self._value(document, "")
            return stored if scrubbed == document else json.dumps(scrubbed, separators=(",", ":")).encode()
        return self.text(text).encode(errors="surrogateescape")

    def row(self, row: TrailRow) -> TrailRow:
        body = self.stored(row.body)
        is_about_them = row.type is not None and row.type.startswith("evenhand.analyst.") and body != row.body
        reason = None if is_about_them or row.reason is None else self.text(row.reason)
        return msgspec.structs.replace(row, body=body, sender=row.sender and self.text(row.sender), reason=reason)

    def _value(self, value: Any, field: str) -> Any:
        if isinstance(value, list):
            return [self._value(item, field) for item in value]
        if isinstance(value, dict):
            return self._record(value, field)
        if not isinstance(value, str):
            return self.pseudonym if field in _WHO and self._is_them(value) else value
        if field in _WHO and value == self.analyst:
            return self.pseudonym
        if field == "event":  # a waiting event
            return self.stored(value.encode()).decode()
        if field == "needs" and value == f"analyst:{self.analyst}":
            return f"analyst:{self.pseudonym}"
        return self.text(value) if field in _PROSE else value

    def _record(self, record: dict[str, Any], field: str) -> dict[str, Any]:
        if field in _BY_TASK:
            return {task: self._value(value, "analyst") for task, value in record.items()}
        if field in _BY_ANALYST:
            return {self.pseudonym if key == self.analyst else key: value for key, value in record.items()}
        if field == "stamps":
            return {key: at for key, at in record.items() if key != f"declined:{self.analyst}"}
        if field == "" and "specversion" in record:
            return self._event(record)
        if str(record.get("type")).startswith("evenhand.analyst.") and self._is_about_them(record.get("data")):
            record = record | {"data": {"id": self.pseudonym}}
        elif self._is_them(record.get("analyst")):
            record = {key: value for key, value in record.items() if key not in _THEIR_OWN}
        return {key: self._value(value, key) for key, value in record.items()}

    def _event(self, event: dict[str, Any]) -> dict[str, Any]:
        plain = dict(event)
        with suppress(KeyError, TypeError, ValueError):
            plain["data"] = json.loads(base64.b64decode(event["data_base64"]))
            del plain["data_base64"]
        scrubbed = self._record(plain, "envelope")
        for key, value in scrubbed.items():
            if isinstance(value, str) and key not in ("specversion", "type", "time") and value != self.pseudonym:
                scrubbed[key] = self._pattern.sub(self.pseudonym, value)
        return event if scrubbed == plain else scrubbed

    def _is_about_them(self, data: Any) -> bool:
        return isinstance(data, dict) and self._is_them(data.get("id"))

    def _is_them(self, value: Any) -> bool:
        """A producer may send an id as a number."""
        return type(value) in (str, int) and str(value) == self.analyst


def names_in(analyst: str, stored: Iterable[bytes]) -> set[str]:
    """What these events, profiles and tokens have called them."""
    names = set()
    for each in stored:
        with suppress(ValueError, AttributeError, RecursionError):
            record = json.loads(each.decode("utf-8-sig"))
            if record.get("type") == "evenhand.analyst.updated":
                record = {"profile": record.get("data")}
            profile = record.get("profile") or {}
            if str(profile.get("id")) == analyst:
                names.add(profile.get("name"))
            if record.get("analyst") == analyst and "role" in record:
                names |= {record.get("name"), record.get("email")}
    return {name for name in names if isinstance(name, str)}
