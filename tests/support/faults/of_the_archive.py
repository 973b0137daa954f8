"""Faults that bear on the archive. The ledger then finds everything there once, with no gap."""

import os
import signal
from contextlib import contextmanager, suppress
from itertools import count

from tests.support import release_2
from tests.support.archives import caught_up
from tests.support.builders import event, staffed
from tests.support.faults.ledger import ANALYSTS, Producer
from tests.support.live import LiveTeam
from tests.support.postgres import locked
from tests.support.processes import evenhand, roles_of, until
from worker.store import inbox, teams
from worker.store.history import archive_progress


class ArchiveFaults:
    def __init__(self, run, database, redis_url, workers, folder):
        self._run = run
        self._database = database
        self._redis_url = redis_url
        self._workers = workers
        self._folder = folder
        self._numbers = count()
        self.faults = {"lock the database": self._lock, "restore the database": self._restore}
        if release_2.is_at_hand():
            release_2.prepare()
            self.faults["a worker of release 2"] = self._add_an_earlier_worker

    def _lock(self, dice):
        table = dice.choice(["evenhand_rows", "evenhand_ends"])
        mode = dice.choice(["ACCESS EXCLUSIVE", "EXCLUSIVE"])
        self._wait_for_the_archive()
        self._run.until_work_resumes(locked(self._run.archive, table, mode))
        self._send_to_each()
        until(lambda: self._run.http.get("/readyz").json().get("archive") == "failing")

    def _restore(self, dice):
        self._wait_for_the_archive()
        dump = self._database.dump(self._run.archive)
        self._send_to_each()
        self._wait_for_the_archive()
        self._database.restore(self._run.archive, dump)
        self._run.until_work_resumes(self._then_accepted())

    @contextmanager
    def _then_accepted(self):
        yield
        self._wait_for_the_archive()
        broken = {team for team, _ in archive_progress.breaks(self._run.redis)}
        assert broken >= {producer.team.name for producer in self._run.producers}
        for team in broken:
            accepted = evenhand(
                "archive", "accept", team, "--reason", "restored", "--yes", "--redis-url", self._redis_url
            )
            assert accepted.returncode == 0, accepted.stderr

    def _add_an_earlier_worker(self, dice):
        self._run.until_work_resumes(self._beside_release_2(dice.random()))

    @contextmanager
    def _beside_release_2(self, seed):
        """It begins a team of its own, which the others take over while it still runs."""
        newcomer = Producer(LiveTeam(self._run, f"begun-earlier-{next(self._numbers)}"), seed, uses_xadd=False)
        self._wait_for_the_archive()
        with release_2.worker(self._redis_url, self._run.archive, self._folder / "release-2.log") as earlier:
            earlier.says("is in a newer format")
            with self._paused("events"):
                for document in staffed(*ANALYSTS, length=1000, search_seconds=0.03):
                    newcomer.send(document)
                self._send_some(newcomer)
                assert teams.head_of(self._run.redis, newcomer.team.name).format == 2
            yield
            self._send_some(newcomer)
        newcomer.send(event("plan.requested"))
        newcomer.audit()

    def _send_some(self, producer):
        for _ in range(15):
            producer.send_one()
        self._wait_until_applied(producer)

    def _wait_until_applied(self, producer):
        [(last, _)] = self._run.redis.xrevrange(producer.team.key("events"), count=1)
        until(lambda: inbox.has_applied(self._run.redis, producer.team.name, last), 90)

    @contextmanager
    def _paused(self, role):
        def found():
            pids = [pid for worker in self._workers for pid in roles_of(worker.popen.pid, role)]
            return len(pids) == len(self._workers) and pids

        paused = until(found)
        try:
            for pid in paused:
                os.kill(pid, signal.SIGSTOP)
            yield
        finally:
            for pid in paused:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGCONT)

    def _send_to_each(self):
        for producer in self._run.producers:
            producer.send(event("plan.requested"))
            self._wait_until_applied(producer)

    def _wait_for_the_archive(self):
        for team in teams.names(self._run.redis):
            caught_up(self._run.redis, self._run.archive, team)
