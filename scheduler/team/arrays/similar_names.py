"""Names that differ only in case, spacing or punctuation, and so were probably meant to be the same."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from scheduler.model.staff import Staff
from shared.errors import quoted
from shared.problem import Profile
from shared.settings import DEFAULT_WEIGHTS


class SimilarNames:
    def __init__(self, staff: Staff, profiles: Sequence[Profile]) -> None:
        self._types = {_plain(name): name for name in staff.type_names}
        self._known = set(staff.type_names)
        self._team_wide = [
            *_alike("types", staff.type_names),
            *_alike("analysts", staff.ids),
            *_alike("weights", [*DEFAULT_WEIGHTS, *staff.own_scores]),
        ]
        self._by_analyst: dict[str, list[str]] = {}
        for profile in profiles:
            self.set_profile(profile)

    def set_profile(self, profile: Profile) -> None:
        unknown = (profile.efficiency.keys() | profile.preference.keys()) - self._known
        found = [
            f"{quoted(name)} in the profile of {quoted(profile.id)} and the type {quoted(self._types[_plain(name)])}"
            for name in sorted(unknown)
            if _plain(name) in self._types
        ]
        if found:
            self._by_analyst[profile.id] = found
        else:
            self._by_analyst.pop(profile.id, None)

    def found(self) -> list[str]:
        return self._team_wide + [pair for _, pairs in sorted(self._by_analyst.items()) for pair in pairs]


@lru_cache(maxsize=10_000)
def _plain(name: str) -> str:
    # Between digits a mark tells names apart: 1.12 is not 11.2.
    return re.sub(r"(?<!\d)[\s._-]+|[\s._-]+(?!\d)", "", name.casefold())


def _alike(what: str, names: Iterable[str]) -> Iterator[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings[_plain(name)].append(name)
    for alike in spellings.values():
        if len(alike) > 1:
            yield f"the {what} {quoted(alike[0])} and {quoted(alike[1])}"
