"""Who may not do a task, whatever their skill and time. Plans, pins and reports are all held to this."""

import math
from typing import NamedTuple

import numpy as np

from scheduler.kernel.eligibility import DECLINED, MADE_IT, NO_OBSTACLE, RULED_OUT, UNQUALIFIED
from scheduler.kernel.layout import BAR, Records
from shared.problem import Profile

_MOST_REMEMBERED = 10_000


class Restriction(NamedTuple):
    makers: tuple[str, ...] = ()  # of the task that it checks
    not_by: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    declined_by: tuple[str, ...] = ()

    def lacking(self, profile: Profile, time: float) -> list[str]:
        return [name for name in self.requires if not profile.is_qualified(name, time)]

    def obstacle(self, profile: Profile, time: float) -> int:
        if profile.id in self.makers:
            return MADE_IT
        if profile.id in self.not_by:
            return RULED_OUT
        if self.lacking(profile, time):
            return UNQUALIFIED
        return DECLINED if profile.id in self.declined_by else NO_OBSTACLE


UNRESTRICTED = Restriction()


class Permits:
    """Each restriction's bars for one team, remembered until a qualification changes or expires."""

    def __init__(self, index: dict[str, int]) -> None:
        self._index = index
        self._profiles: dict[str, Profile] = {}
        self._bars: dict[Restriction, Records] = {}
        self._holds_from = math.inf
        self._holds_until = math.inf

    def set_profile(self, profile: Profile) -> None:
        known = self._profiles.get(profile.id)
        if known is None or known.qualifications != profile.qualifications:
            self._profiles[profile.id] = profile
            self._holds_from = math.inf

    def next_expiry(self, now: float) -> float:
        if not self._holds_from <= now < self._holds_until or len(self._bars) > _MOST_REMEMBERED:
            expiries = (e.timestamp() for p in self._profiles.values() for e in p.qualifications.values() if e)
            self._holds_from = now
            self._holds_until = min((expiry for expiry in expiries if expiry > now), default=math.inf)
            self._bars.clear()
        return self._holds_until

    def bars(self, restriction: Restriction, now: float) -> Records:
        self.next_expiry(now)
        if restriction not in self._bars:
            named = {*restriction.makers, *restriction.not_by, *restriction.declined_by}
            concerned = self._index.keys() if restriction.requires else named & self._index.keys()
            found = ((self._index[id_], restriction.obstacle(self._profiles[id_], now)) for id_ in concerned)
            self._bars[restriction] = np.array(sorted(bar for bar in found if bar[1] != NO_OBSTACLE), BAR)
        return self._bars[restriction]
