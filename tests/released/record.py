"""Fixes what this checkout offers and stores as a release: `python -m tests.released.record FOLDER`."""

import json
import sys
import tempfile
from pathlib import Path

from tests.released import snapshot
from tests.released.interface import promises
from tests.support.builders import arrived, at, event, progressed, shift, staffed
from tests.support.live import Service

ROUTES = ("plan", "problem", "status", "rejected", "learned", "history", "proposal")


def fill(team):
    """Leave something in every table of the state."""
    team.add(b"\xff not an event")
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
    )
    refused = team.send(shift("d", (1, 3), hours=1))["proposal"]
    team.send(event("plan.rejected", 1, proposal=refused["id"]))
    assert team.send(shift("b", (1, 4), (5, 8), (24, 32), hours=1))["proposal"]


def record(folder, service):
    folder.mkdir(exist_ok=True)
    (folder / "interface.txt").write_text("\n".join(sorted(promises(service))) + "\n")
    team = service.team("nav")
    fill(team)
    answers = {route: team.get(route) for route in ROUTES}
    answers["revisions"] = team.revisions()
    answers["token"] = service.admin("token", "add", "nav", "--role", "manager").stdout.strip()
    service.admin("export", "nav", folder / "export.jsonl").check_returncode()
    snapshot.save(service.redis, folder / "stored.jsonl")
    lines = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items())
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch)) as running:
        record(Path(sys.argv[1]), running)
