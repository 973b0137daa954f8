"""A real server whose clock a test can set, through libfaketime."""

from pathlib import Path

from tests.support.processes import Server, installed
from worker.service.server_program import binary


class ServerWithAClock(Server):
    """It is never Debian's Redis, whose allocator deadlocks with libfaketime."""

    def __init__(self, folder):
        installed("faketime")
        folder.mkdir(exist_ok=True)
        self._clock = folder / "clock"
        self.set_ahead(0)
        super().__init__(
            folder,
            program=binary(),
            LD_PRELOAD=str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
            FAKETIME_TIMESTAMP_FILE=str(self._clock),
            FAKETIME_NO_CACHE="1",
            FAKETIME_DONT_FAKE_MONOTONIC="1",
        )

    def set_ahead(self, seconds):
        draft = self._clock.with_suffix(".draft")
        draft.write_text(f"+{seconds:.0f}")
        draft.replace(self._clock)
