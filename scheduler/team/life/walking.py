"""Following links from task to task."""

from collections.abc import Callable, Iterable, Iterator


def walk(starts: Iterable[str], onward: Callable[[str], Iterable[str]], came_from: dict[str, str]) -> Iterator[str]:
    """Breadth first, giving each once, as soon as it is found."""
    reached = list(dict.fromkeys(starts))
    seen = set(reached)
    yield from reached
    for at in reached:
        for other in onward(at):
            if other not in seen:
                seen.add(other)
                came_from[other] = at
                reached.append(other)
                yield other
