"""Every decision, as pure code. `solve` is the public interface; the modules beneath it may change."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scheduler.search.solving import solve

__all__ = ["solve"]


def __getattr__(name: str) -> Any:
    # Loading the kernel takes most of a second, which commands such as `send` have no use for.
    if name == "solve":
        from scheduler.search.solving import solve

        return solve
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
