"""Who may not do a task, whatever their skill and time. Plans, pins and reports are all held to this."""

import math
from typing import NamedTuple

import numpy as np

from scheduler.kernel.eligibility import DECLINED, MADE_IT, NO_OBSTACLE, RULED_OUT, UNQUALIFIED
from scheduler.kernel.layout import BAR, Array, Floats
from shared.problem import Profile

_MOST_REMEMBERED = 10_000


class HardRules(NamedTuple):
    makers: tuple[str, ...] = ()  # of the work that it checks, or of another check of that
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


NO_HARD_RULES = HardRules()


class BarCache:
    """One team's bars for each set of hard rules, remembered until a qualification changes or expires."""

    def __init__(self, index: dict[str, int]) -> None:
        self._index = index
        self._profiles: dict[str, Profile] = {}
        self._bars: dict[HardRules, Array] = {}
        self._expiries: dict[tuple[str, ...], Floats] = {}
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
            self._expiries.clear()
        return self._holds_until

    def expiries(self, requires: tuple[str, ...], now: float) -> Floats:
        """By analyst, when the first of these qualifications ends."""
        self.next_expiry(now)
        if requires not in self._expiries:
            held = (map(self._profiles[id_].qualifications.get, requires) for id_ in self._index)
            firsts = [min((end.timestamp() for end in ends if end), default=math.inf) for ends in held]
            self._expiries[requires] = np.array(firsts)
        return self._expiries[requires]

    def bars(self, hard_rules: HardRules, now: float) -> Array:
        self.next_expiry(now)
        if hard_rules not in self._bars:
            named = {*hard_rules.makers, *hard_rules.not_by, *hard_rules.declined_by}
            concerned = self._index.keys() if hard_rules.requires else named & self._index.keys()
            found = ((self._index[id_], hard_rules.obstacle(self._profiles[id_], now)) for id_ in concerned)
            self._bars[hard_rules] = np.array(sorted(bar for bar in found if bar[1] != NO_OBSTACLE), BAR)
        return self._bars[hard_rules]
