"""Finding each check of one task a person of its own: bipartite matching, by augmenting paths."""

from collections.abc import Callable, Mapping, Sequence

_LONGEST_CHAIN = 20  # of checks that move along to make room for one


class Seating:
    """A check's seat is an analyst who has no rival of it. Parts of one check may share a seat."""

    def __init__(self, wholes: Mapping[int, str], candidates: Callable[[int], Sequence[int]]) -> None:
        """`wholes` gives each check's id, or that of the check that it was split from."""
        self.seats: dict[int, int] = {}
        self._wholes = wholes
        self._candidates = candidates
        self._taken_for: dict[int, str] = {}  # by analyst
        self._claimed: set[int] = set()
        self._firm: set[int] = set()
        self._tried: set[int] = set()  # a seat that could not be freed cannot be, until something else has moved

    def is_open(self, t: int, analyst: int) -> bool:
        return self._taken_for.get(analyst, self._wholes[t]) == self._wholes[t]

    def claim(self, t: int, analyst: int, is_firm: bool) -> bool:
        """Seat a check with whoever has it, unless a rival is there. A firm claim is never moved."""
        if not self.is_open(t, analyst):
            return False
        self._sit(t, analyst)
        self._claimed.add(analyst)
        if is_firm:
            self._firm.add(analyst)
        return True

    def find(self, t: int) -> bool:
        """Seat a check anywhere, moving others along if it must."""
        is_seated = self._find(t, _LONGEST_CHAIN)
        if is_seated:
            self._tried.clear()
        return is_seated

    def _find(self, t: int, moves_left: int) -> bool:
        candidates = self._candidates(t)
        for analyst in candidates:
            if self.is_open(t, analyst):
                self._sit(t, analyst)
                return True
        if not moves_left:
            return False
        for analyst in sorted(candidates, key=self._claimed.__contains__):  # work that was announced moves last
            if analyst in self._firm or analyst in self._tried:
                continue
            self._tried.add(analyst)
            before = dict(self.seats), dict(self._taken_for)
            in_the_way = [other for other, seat in self.seats.items() if seat == analyst]
            self._sit(t, analyst)
            if all(self._find(other, moves_left - 1) for other in in_the_way):
                return True
            self.seats, self._taken_for = before
        return False

    def _sit(self, t: int, analyst: int) -> None:
        self.seats[t] = analyst
        self._taken_for[analyst] = self._wholes[t]
