"""Names that differ only in case, spacing or punctuation, and so were probably meant to be the same."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from scheduler.model.staff import Staff
from scheduler.model.warning_messages import Lookalikes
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
        self._by_analyst: dict[str, list[Lookalikes]] = {}
        for profile in profiles:
            self.set_profile(profile)

    def set_profile(self, profile: Profile) -> None:
        unknown = (profile.efficiency.keys() | profile.preference.keys()) - self._known
        found = [
            Lookalikes("types", name, self._types[_plain(name)], profile.id)
            for name in sorted(unknown)
            if _plain(name) in self._types
        ]
        if found:
            self._by_analyst[profile.id] = found
        else:
            self._by_analyst.pop(profile.id, None)

    def found(self) -> list[Lookalikes]:
        return self._team_wide + [pair for _, pairs in sorted(self._by_analyst.items()) for pair in pairs]


@lru_cache(maxsize=10_000)
def _plain(name: str) -> str:
    # Between digits a mark tells names apart: 1.12 is not 11.2.
    return re.sub(r"(?<!\d)[\s._-]+|[\s._-]+(?!\d)", "", name.casefold())


def _alike(kind: str, names: Iterable[str]) -> Iterator[Lookalikes]:
    spellings = defaultdict(list)
    for name in names:
        spellings[_plain(name)].append(name)
    for alike in spellings.values():
        if len(alike) > 1:
            yield Lookalikes(kind, alike[0], alike[1])
