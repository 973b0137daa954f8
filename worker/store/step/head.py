"""A team's head: which version its state is at, and how far its stream has been read."""

from dataclasses import dataclass
from typing import Self

from shared.errors import Unavailable
from worker.store.formats.upgrading import FORMAT
from worker.store.redis.commands import Fields, Value

RESTORED = "restored"  # as its server: it comes from a backup, and readers may have seen later revisions


@dataclass(frozen=True)
class Head:
    version: str = ""  # random, so that a server that lost commits cannot come to reuse one
    cursor: str = "0-0"
    consumed: int = 0  # entries of the stream, ever, up to the cursor
    wake_at: float = 0.0
    tidied_at: float = 0.0
    committed_at: float = 0.0
    server: str = ""  # the one that took the commit
    unrecorded: str = ""  # "CURSOR REVISION WALL" when it left format 1, which kept no audit trail
    origin: str = ""  # tells it from other teams that have had its name. An export takes it along
    format: int = FORMAT

    @classmethod
    def parse(cls, team: str, stored: Fields) -> Self:
        if not stored:
            return cls()
        if int(stored[b"format"]) > FORMAT:
            raise Unavailable(
                f"team {team} is stored in format {int(stored[b'format'])}, and this Evenhand reads up to {FORMAT};"
                " upgrade Evenhand. Nothing was changed"
            )
        return cls(
            version=stored[b"version"].decode(),
            cursor=stored[b"cursor"].decode(),
            consumed=int(stored[b"consumed"]),
            wake_at=float(stored[b"wake_at"]),
            tidied_at=float(stored[b"tidied_at"]),
            committed_at=float(stored.get(b"committed_at", 0)),
            server=stored.get(b"server", b"").decode(),
            unrecorded=stored.get(b"unrecorded", b"").decode(),
            origin=stored.get(b"origin", b"").decode() or team,  # earlier releases kept none
            format=int(stored[b"format"]),
        )

    def fields(self) -> dict[str, Value]:
        return dict(vars(self))
