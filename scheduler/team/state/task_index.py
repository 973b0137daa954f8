"""Open tasks by something that they name."""


class TaskIndex(dict[str, set[str]]):
    def __init__(self) -> None:
        self._keys: dict[str, tuple[str, ...]] = {}

    def file(self, task: str, keys: tuple[str, ...]) -> None:
        """Under these keys, and no longer under any other."""
        for key in set(self._keys.pop(task, ())):
            self[key].discard(task)
            if not self[key]:
                del self[key]
        if keys:
            self._keys[task] = keys
        for key in keys:
            self.setdefault(key, set()).add(task)
