"""When things were said, so that an event that comes late does not undo a newer one."""

from dataclasses import dataclass

Stamps = dict[str, float]
"""When each aspect of a record last changed."""


@dataclass(slots=True)
class Moment:
    """When an event happened. One that states no time happened after everything before it."""

    at: float
    stated: bool
    comparable: bool = True  # with other events' times

    def precedes(self, time: float) -> bool:
        return self.stated and self.at < time

    def claim(self, stamps: Stamps, aspect: str) -> bool:
        """Stamp the aspect if this is the newest word on it, and say whether it is."""
        last = stamps.get(aspect, self.at)
        if self.precedes(last):
            return False
        if self.comparable:
            stamps[aspect] = max(self.at, last)
        return True
