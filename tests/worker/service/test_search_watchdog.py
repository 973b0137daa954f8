"""A search that does not return is ended, and its team and the others go on."""

import multiprocessing
import signal
import sys
import time

import pytest

from shared import limits
from tests.support.builders import arrived, assignees, event, staffed
from tests.support.live import Service
from tests.support.processes import EVENHAND
from worker.service.search_watchdog import SearchWatchdog

# The real command, but that any search of a team with a task named "stuck" spins in code that ignores signals.
WITH_A_FAULT = """
import os
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from worker.cli import main
from worker.service import searching
search_team = searching.search_team
searching.search_team = lambda m, *rest: sum(range(10**18)) if "stuck" in m.team.tasks else search_team(m, *rest)
main()
"""


def spin(watchdog, seconds):
    began = time.process_time()
    while time.process_time() < began + seconds:
        watchdog.stopwatch()


@pytest.mark.parametrize(
    ("search", "budget", "code", "stuck"),
    [
        (lambda watchdog: sum(range(10**18)), 60, -signal.SIGPROF, "nav"),
        (lambda watchdog: spin(watchdog, 60), 0.1, -signal.SIGPROF, "nav"),
        (lambda watchdog: spin(watchdog, 1), 60, 0, None),
        (lambda watchdog: signal.raise_signal(signal.SIGKILL), 60, -signal.SIGKILL, None),
    ],
    ids=["in compiled code", "past its budget", "long, within its budget", "killed by something else"],
)
def test_only_a_stuck_search_is_ended_and_blamed(search, budget, code, stuck, monkeypatch):
    monkeypatch.setattr(limits, "STUCK_SECONDS", 60 if code == -signal.SIGKILL else 0.4)
    watchdog = SearchWatchdog()

    def run():
        with watchdog.watching("nav", budget, tasks=1):
            search(watchdog)

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    process.join(30)
    process.kill()
    assert (process.exitcode, watchdog.stuck_team()) == (code, stuck)


class FaultyService(Service):
    def start(self):
        self.command = [sys.executable, "-c", WITH_A_FAULT, *self.command[len(EVENHAND) :]]
        super().start()


@pytest.mark.long
def test_its_team_goes_on_without_searches_and_the_others_with_them(tmp_path):
    with FaultyService(tmp_path, "--search-processes", 1) as service:
        stuck, other = service.team(), service.team()
        assert set(assignees(stuck.send(*staffed("a", "b"), arrived("stuck"), arrived("x")))) == {"stuck", "x"}
        assert other.send(*staffed("a", "b"), arrived("x"), arrived("y"))["search"]["method"] == "ga"
        plan = stuck.send(arrived("urgent", priority=1), event("plan.requested"))
        assert ("urgent" in assignees(plan), plan["search"]["method"]) == (True, "none")
        assert service.log.count("a search did not return") == 1

        service.redis.delete(stuck.key("search-paused"))  # as its time running out does
        plan = stuck.send(event("task.cancelled", id="stuck"), event("plan.requested"))
        assert plan["search"]["method"] == "ga"
