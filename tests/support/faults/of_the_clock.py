"""A server whose clock leaps ahead under load, and is put right."""

from contextlib import ExitStack

from shared.units import DAY, HOUR
from tests.support.processes import until
from tests.support.wrong_clock import ServerWithAClock


class CorrectedClock(ExitStack):
    takes_xadd = True

    def __init__(self, folder):
        super().__init__()
        self._server = self.enter_context(ServerWithAClock(folder / "redis"))
        self.url = self._server.url
        self.faults = {"corrected clock": self._leap_and_return}

    def wait_until_whole(self):
        """A fault is over when its function returns."""

    def _leap_and_return(self, dice):
        """It stays ahead until a team has taken a step by it."""
        with self._server.client() as client:
            ahead = dice.choice([120, 3 * HOUR, 2 * DAY, 400 * DAY])
            wrong = client.time()[0] + ahead
            self._server.set_ahead(ahead)
            until(lambda: float(client.hget("evenhand:{team-0}:head", "committed_at")) >= wrong, 60)
            self._server.set_ahead(0)
