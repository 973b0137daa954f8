"""Fixes what this checkout offers and stores as a release: `python -m tests.released.record FOLDER`."""

import json
import sys
import tempfile
from pathlib import Path

from tests.released import snapshot
from tests.released.interface import promises
from tests.support.archives import archived_rows
from tests.support.builders import TYPES, arrived, at, event, pattern, progressed, shift, span, staffed
from tests.support.live import Service

ROUTES = ("plan", "problem", "status", "rejected", "ignored", "learned", "history", "proposal", "groups")
LOOKING_BACK = ("report?date=2026-02-27", "report?date=2026-03-02", "trends?weeks=2", "tasks/nav/history")
FRIDAY = -72  # hours


def fill_an_earlier_day(team):
    """A fund's work, some of which is left for Monday."""
    week = {day: [["09:00", "17:00"]] for day in ("thu", "fri")}
    team.send(
        event("team.configured", FRIDAY, task_types=TYPES, settings={"clock": "events", "search_generations": 2}),
        *(pattern(analyst, week, "Europe/London", FRIDAY) for analyst in ("maker", "signer")),
        event("analyst.updated", FRIDAY, id="signer", name="Sam", qualifications={"senior": None, "UCITS": at(900)}),
        span("maker", (200, 224), (200, 204), hours=FRIDAY),
        event("group.updated", FRIDAY, id="F", name="Fund F", owners=["maker"], due=at(FRIDAY + 4)),
        event("group.updated", FRIDAY, id="G", due=at(6), requires=["UCITS"]),
        *(arrived(id_, FRIDAY, group="F", type="short") for id_ in ("nav", "cash", "fees")),
        arrived("review", FRIDAY, group="F", type="short", checks="nav", requires=["senior"]),
        arrived("second", FRIDAY, group="F", type="short", checks="cash", not_before=at(3)),
        arrived("publish", FRIDAY, group="G", type="short", after=["review", "second"], labels=["daily"]),
    )
    team.send(progressed("nav", "maker", hours=FRIDAY + 1), progressed("cash", "signer", hours=FRIDAY + 1))
    team.send(
        event("task.completed", FRIDAY + 2, id="nav", analyst="maker", spent_seconds=900),
        event("task.completed", FRIDAY + 2, id="cash", analyst="signer"),
        progressed("fees", "maker", 0.5, FRIDAY + 2),
        event("task.held", FRIDAY + 3, id="fees", reason="Waiting for the custodian"),
        event("task.completed", FRIDAY + 5, id="review", analyst="signer", spent_seconds=500),
        event("analyst.absent", FRIDAY + 6, id="maker"),
        event("task.unpinned", FRIDAY + 6, id="fees"),
    )
    team.send(event("clock.ticked", FRIDAY + 16))


def fill(team):
    """Leave something in every table of the state."""
    team.add(b"\xff not an event")
    fill_an_earlier_day(team)
    team.send(
        *staffed("a", "c", "gone", review="moves", learning=True, move_cost=0.01, search_generations=2),
        event("analyst.updated", id="a", name="Désk", preference={"short": 5}, efficiency={"short": 1.5}),
        event("analyst.updated", id="c", default_efficiency=0.8, weights={"variety": 1}),
        event("analyst.removed", id="gone"),
        *(arrived(f"t{number}", priority=number % 3 + 1) for number in range(10)),
        arrived("full", title="Prix à vérifier", precision=0.9, complexity=2, scores={"variety": 0.2}, due=at(1.5)),
        arrived("odd", type="unknown"),
        arrived("quick", type="short"),
    )
    team.send(
        progressed("t0", "a", 0.5, hours=0.5, remaining_seconds=900),
        progressed("early", "a", hours=0.5),
        event("task.completed", 1, id="t1", analyst="c", spent_seconds=3000, true_error=True),
        event("task.completed", 1, id="quick", analyst="a", spent_seconds=200),
        event("task.split", 1, id="t2", parts=2),
        event("task.pinned", 1, id="t3", analyst="a"),
        event("task.declined", 1, id="t4", analyst="c"),
        event("task.cancelled", 1, id="t5"),
        arrived("t6", 1, priority=9),
        progressed("second", "signer", 0.1, hours=1),
    )
    refused = team.send(shift("d", (1, 3), hours=1))["proposal"]
    team.send(event("plan.rejected", 1, proposal=refused["id"]))
    assert team.send(shift("b", (1, 4), (5, 8), (24, 32), hours=1))["proposal"]


def record(folder, service, archive):
    folder.mkdir(exist_ok=True)
    (folder / "interface.txt").write_text("\n".join(sorted(promises(service))) + "\n")
    team = service.team("nav")
    fill(team)
    answers = {route: team.get(route) for route in (*ROUTES, *LOOKING_BACK)}
    answers["revisions"] = team.revisions()
    answers["token"] = service.admin("token", "add", "nav", "--role", "manager").stdout.strip()
    archived_rows(service.redis, str(archive), "nav")
    snapshot.save_archive(archive, folder / "archive.sql")
    service.admin("export", "nav", folder / "export.jsonl").check_returncode()
    snapshot.save(service.redis, folder / "stored.jsonl")
    lines = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items())
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch)) as running:
        record(Path(sys.argv[1]), running, running.data / "archive.sqlite")
