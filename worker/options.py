"""What an operator chooses about the service."""

from dataclasses import dataclass, field

from shared.units import DAY


@dataclass(frozen=True)
class Options:
    redis_url: str = field(repr=False)
    host: str = "127.0.0.1"
    port: int = 8000
    fold_processes: int = 2
    search_processes: int = 1
    retention_days: float = 7.0
    metrics_token: str = field(default="", repr=False)

    @property
    def keep_seconds(self) -> float:
        return self.retention_days * DAY
