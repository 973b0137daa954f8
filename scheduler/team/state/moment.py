"""When things were said, so that an event that comes late does not undo a newer one."""

import msgspec

from shared.personal import Tagged

Stamps = dict[Tagged[str], float]
"""When each aspect of a record last changed."""


class Moment(msgspec.Struct, gc=False):
    """When an event happened. One that states no believable time happened after everything before it."""

    at: float
    now: float  # by the team's clock, as the event is applied
    stated: bool = False
    doubt: float = 0.0  # how much earlier than `at` it may really have happened
    sender: str | None = None  # as in the event

    @property
    def stamp(self) -> float:
        return self.at - self.doubt

    def precedes(self, stamp: float | None) -> bool:
        """A stamp that is still in the future came from a wrong clock, and overtakes nothing."""
        return self.stated and stamp is not None and self.at < stamp <= self.now

    def claim(self, stamps: Stamps, aspect: str) -> bool:
        """Stamp the aspect if this is the newest word on it, and say whether it is."""
        last = stamps.get(aspect)
        if last is None or last > self.now:
            stamps[aspect] = self.stamp
        elif self.precedes(last):
            return False
        else:
            stamps[aspect] = max(self.stamp, last)
        return True
