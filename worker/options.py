"""What an operator chooses about the service."""

from dataclasses import dataclass, field

NO_ARCHIVE = "none"


@dataclass(frozen=True)
class Options:
    redis_url: str = field(repr=False)
    host: str = "127.0.0.1"
    port: int = 8000
    fold_processes: int = 2
    search_processes: int = 1
    retention_days: float | None = None  # None leaves each team's as it is
    metrics_token: str = field(default="", repr=False)
    archive: str = field(default="", repr=False)  # its address; empty if none was named
    proxy_secret: str = field(default="", repr=False)
    identity_header: str = "X-Forwarded-Email"

    @property
    def has_archive(self) -> bool:
        return self.archive not in ("", NO_ARCHIVE)
