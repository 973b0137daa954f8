"""What an operator chooses about the service."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    redis_url: str = field(repr=False)
    host: str = "127.0.0.1"
    port: int = 8000
    fold_processes: int = 2
    search_processes: int = 1
    retention_days: float | None = None  # None leaves each team's as it is
    metrics_token: str = field(default="", repr=False)
