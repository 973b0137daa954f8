"""A team's head: which version its state is at, and how far its stream has been read."""

from dataclasses import dataclass
from typing import Self

from shared.errors import Unavailable
from worker.store.codec import FORMAT


@dataclass(frozen=True)
class Head:
    version: str = ""  # random, so that a server that lost commits cannot come to reuse one
    cursor: str = "0-0"
    consumed: int = 0  # entries of the stream, ever, up to the cursor
    wake_at: float = 0.0
    tidied_at: float = 0.0

    @classmethod
    def parse(cls, team: str, stored: dict[bytes, bytes]) -> Self:
        if not stored:
            return cls()
        if int(stored[b"format"]) > FORMAT:
            raise Unavailable(
                f"team {team} is stored in format {int(stored[b'format'])}, and this Evenhand reads up to {FORMAT};"
                " upgrade Evenhand. Nothing was changed"
            )
        version, cursor = stored[b"version"].decode(), stored[b"cursor"].decode()
        return cls(version, cursor, int(stored[b"consumed"]), float(stored[b"wake_at"]), float(stored[b"tidied_at"]))

    def fields(self) -> dict[str, object]:
        return {"format": FORMAT, **vars(self)}
