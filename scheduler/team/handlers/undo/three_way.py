"""Comparing a record before an event, after it and now."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from scheduler.team.state.edits import Effect
from scheduler.team.state.moment import Stamps
from scheduler.team.state.table import Table

R = TypeVar("R")
V = TypeVar("V")
_ABSENT = object()


@dataclass(slots=True)
class Versions(Generic[R]):
    before: R
    after: R
    now: R  # an undo changes this one

    def of(self, part: Callable[[R], V]) -> "Versions[V]":
        return Versions(part(self.before), part(self.after), part(self.now))

    def fields(self, names: Iterable[str]) -> "Versions[list[Any]]":
        return self.of(lambda record: [getattr(record, name) for name in names])

    def stamped(self, stamps: "Versions[Stamps]", aspect: str) -> "Versions[Any]":
        """Someone who has said the same thing since has changed only its stamp, and it is then their word."""
        at = stamps.of(lambda each: each.get(aspect))
        return Versions((self.before, at.before), (self.after, at.after), (self.now, at.now))

    @property
    def was_changed(self) -> bool:
        return self.before != self.after

    @property
    def is_untouched(self) -> bool:
        return self.now == self.after

    def put_back(self, names: Iterable[str]) -> None:
        for name in names:
            setattr(self.now, name, getattr(self.before, name))


def versions_in(effect: Effect, table: Table[R]) -> dict[str, Versions[R | None]]:
    return {
        edit.id: Versions(table.decoded(edit.before), table.decoded(edit.after), table.get(edit.id))
        for edit in effect.edits
        if edit.table == table.name
    }


@dataclass
class Verdict:
    """What an undo has come to so far."""

    restored: int = 0
    kept: list[str] = field(default_factory=list)  # in words: what has been changed since
    notes: list[str] = field(default_factory=list)
    tasks: list[str] = field(default_factory=list)  # those restored

    def allows(self, what: str, values: Versions[Any]) -> bool:
        """Whether the caller is to put the earlier value back."""
        if not values.was_changed or values.now == values.before:
            return False
        if values.is_untouched:
            self.restored += 1
            return True
        self.kept.append(what)
        return False

    def restore_stamped(
        self, what: str, records: Versions[Any], names: list[str], stamps: Versions[Stamps], aspect: str
    ) -> bool:
        """For fields that are set together, and share a stamp."""
        if not self.allows(what, records.fields(names).stamped(stamps, aspect)):
            return False
        records.put_back(names)
        put_back_entry(stamps, aspect)
        return True

    def restore_each(self, of: str, records: Versions[Any], names: Iterable[str], stamps: Versions[Stamps]) -> None:
        """For fields that are set one by one, as `claim_fields` does."""
        for name in names:
            if isinstance(getattr(records.now, name), dict):
                setattr(records.now, name, dict(getattr(records.now, name)))  # it may be shared with an event
                self.restore_entries(name, of, records.fields([name]).of(lambda values: values[0]), stamps)
            else:
                self.restore_stamped(f"the {name} of {of}", records, [name], stamps, name)

    def restore_entries(
        self, name: str, of: str, maps: Versions[dict[str, Any]], stamps: Versions[Stamps]
    ) -> list[str]:
        """Returns the keys restored."""
        restored = []
        for key in sorted(maps.before.keys() | maps.after.keys()):
            aspect = f"{name}:{key}"
            if self.allows(f"{name}.{key} of {of}", _entry(maps, key).stamped(stamps, aspect)):
                put_back_entry(maps, key)
                put_back_entry(stamps, aspect)
                restored.append(key)
        return restored


def put_back_entry(maps: Versions[dict[str, Any]], key: str) -> None:
    if key in maps.before:
        maps.now[key] = maps.before[key]
    else:
        maps.now.pop(key, None)


def _entry(maps: Versions[dict[str, Any]], key: str) -> Versions[Any]:
    return maps.of(lambda each: each.get(key, _ABSENT))
