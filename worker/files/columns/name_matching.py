"""Matching the names in a sheet to a team's own types and people."""

from collections.abc import Iterable, Mapping

from worker.files.tables.words import key_of, squeezed


class Names:
    def __init__(self, types: Iterable[str], analysts: Mapping[str, str | None]) -> None:
        self.types: set[str] = set()
        self.analysts: dict[str, str | None] = {}  # each one's name
        self._types: dict[str, set[str]] = {}
        self._people: dict[str, set[str]] = {}
        for name in types:
            self.add_type(name)
        for id_, full_name in analysts.items():
            self.add_analyst(id_, full_name)

    def add_type(self, name: str) -> None:
        self.types.add(name)
        self._types.setdefault(squeezed(name), set()).add(name)

    def add_analyst(self, id_: str, name: str | None) -> None:
        self.analysts[id_] = name or self.analysts.get(id_)
        for spelling in filter(None, (id_, name)):
            self._people.setdefault(_in_any_order(spelling), set()).add(id_)

    def type_named(self, name: str) -> str | None:
        """Whatever its case and spacing."""
        same = {name} if name in self.types else self._types.get(squeezed(name), set())
        return next(iter(same)) if len(same) == 1 else None

    def people_named(self, name: str) -> set[str]:
        """By id or by name, with the surname first or last."""
        return {name} if name in self.analysts else self._people.get(_in_any_order(name), set())

    def analyst_named(self, name: str) -> str | None:
        same = self.people_named(name)
        return next(iter(same)) if len(same) == 1 else None


def _in_any_order(name: str) -> str:
    words = key_of(name).split()
    return " ".join(sorted(words) if all(map(str.isalpha, words)) else words) or name
