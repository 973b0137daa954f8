"""Which open tasks name each task in their `after` or `checks`."""


class Dependents(dict[str, set[str]]):
    """By prerequisite, which may be open, over or yet to arrive."""

    def __init__(self) -> None:
        self._prerequisites: dict[str, tuple[str, ...]] = {}

    def set_prerequisites(self, dependent: str, prerequisites: tuple[str, ...]) -> None:
        for prerequisite in set(self._prerequisites.pop(dependent, ())):
            self[prerequisite].discard(dependent)
            if not self[prerequisite]:
                del self[prerequisite]
        if prerequisites:
            self._prerequisites[dependent] = prerequisites
        for prerequisite in prerequisites:
            self.setdefault(prerequisite, set()).add(dependent)
