"""The server's clock jumps ahead, and is put right."""

import time
from datetime import UTC, datetime

import pytest

from shared.units import DAY, HOUR
from tests.support.builders import TYPES, assignees, event, warnings
from tests.support.live import Service
from tests.support.processes import until
from tests.support.wrong_clock import ServerWithAClock


def now(kind, **data):
    return event(kind, None, **data)


def in_hours(hours):
    return datetime.fromtimestamp(time.time() + hours * HOUR, UTC).isoformat()


@pytest.mark.long
@pytest.mark.parametrize("leap", [3 * HOUR, 400 * DAY])
def test_a_team_recovers_by_itself_and_says_what_happened(tmp_path, leap):
    with ServerWithAClock(tmp_path / "redis") as server, Service(tmp_path, redis_url=server.url) as service:
        team = service.team()
        first = now("task.arrived", id="before", type="short")
        hours = now("analyst.availability_changed", id="a", windows=[{"start": in_hours(-1), "end": in_hours(2)}])
        team.send(now("team.configured", task_types=TYPES), now("analyst.updated", id="a"), hours, first)

        server.set_ahead(leap)
        during = team.send(now("task.arrived", id="during", type="short"))
        assert assignees(during) == {}
        server.set_ahead(0)

        until(lambda: team.revisions()[-1]["queues"].get("a") == ["before", "during"])  # with no event to prompt it
        assert "had run ahead" in warnings(team.checked_plan())["clock_corrected"]
        until(lambda: service.http.get("/readyz").status_code == 200)

        cancelled = now("task.cancelled", id="before")
        team.send(first, now("task.arrived", id="after", type="short"), cancelled)
        assert team.status()["duplicates"] == 1
        plan = team.send(now("event.undone", source=cancelled["source"], id=cancelled["id"]))
        assert assignees(plan) == dict.fromkeys(("before", "during", "after"), "a")
        assert all(0 <= task["age_seconds"] < 600 for task in team.get("problem")["tasks"])
        arrival = team.get("tasks/after/history")[0]
        assert datetime.fromisoformat(arrival["time"]).timestamp() < time.time() + 1
