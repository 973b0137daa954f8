"""Which open tasks name each task in their `after` or `checks`."""


class Followers(dict[str, set[str]]):
    """By leader, which may be open, over or yet to arrive."""

    def __init__(self) -> None:
        self._leaders: dict[str, tuple[str, ...]] = {}

    def set_leaders(self, follower: str, leaders: tuple[str, ...]) -> None:
        for leader in set(self._leaders.pop(follower, ())):
            self[leader].discard(follower)
            if not self[leader]:
                del self[leader]
        if leaders:
            self._leaders[follower] = leaders
        for leader in leaders:
            self.setdefault(leader, set()).add(follower)
