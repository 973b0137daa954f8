"""A team that an earlier release stored with values that are now out of range opens, and works."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from shared import limits
from shared.problem import Problem
from tests.released import snapshot
from tests.support.builders import arrived, by_id, event, reopened, shift
from tests.support.live import Service

RELEASED = Path(__file__).parents[3] / "released"
YEAR_9999 = "9999-12-31T23:59:59-14:00"
FAR = datetime.fromisoformat(YEAR_9999).timestamp()
STATE = "evenhand:{nav}:state"


def rewrite(redis, field, change, key=STATE):
    record = json.loads(redis.hget(key, field))
    change(record)
    redis.hset(key, field, json.dumps(record))


def spoil(redis, release):
    def configuration(record):
        record["task_types"]["check"]["mean_seconds"] = 1e-200
        record["settings"] |= {"drift_threshold": 1e300, "ageing_hours": 1e-200, "max_load": 1e-200}

    rewrite(redis, "configuration:", configuration)
    rewrite(redis, "task:t7", lambda task: task.update(complexity=1e-200, due=FAR))
    rewrite(redis, "t5", lambda task: task.update(complexity=1e-200, due=FAR), "evenhand:{nav}:finished")
    [field] = [field for field in redis.hkeys(STATE) if field.startswith(b"waiting:")]
    waiting = json.loads(redis.hget(STATE, field))
    update = event("task.updated", 1, id="early", due=YEAR_9999, complexity=1e-200) | {"source": "old"}
    redis.hset(STATE, "waiting:9000", json.dumps(waiting | {"event": json.dumps(update)}))
    if release == "release-2":
        rewrite(redis, "group:G", lambda group: group.update(due=FAR))
        rewrite(redis, "learned-type:check", lambda learned: learned.update(mean_seconds=1e-200))
        rewrite(redis, "task:fees", lambda task: task["hold"].update(until=FAR))
        expiries = {"senior": YEAR_9999, "UCITS": "0001-01-01T00:00:00Z"}
        rewrite(redis, "analyst:signer", lambda analyst: analyst["profile"].update(qualifications=expiries))
        absence = event("analyst.absent", 1, id="new", until=YEAR_9999, **{"from": "9999-01-01T00:00:00Z"})
        absent = {"needs": "analyst:new", "event": json.dumps(absence | {"source": "old"})}
        redis.hset(STATE, "waiting:9001", json.dumps(waiting | absent))


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_each_value_becomes_the_nearest_in_range_and_the_team_goes_on(release, server, tmp_path):
    with server.client() as redis:
        snapshot.restore(redis, RELEASED / release / "stored.jsonl")
        spoil(redis, release)
    answers = json.loads((RELEASED / release / "answers.json").read_text())
    with Service(tmp_path, redis_url=server.url) as service:
        service.http.headers["Authorization"] = f"Bearer {answers['token']}"
        team = service.team("nav")
        later = [arrived("early", 0.4), reopened("t5", 1.1), shift("new", (1, 8), hours=1.1), event("plan.requested")]
        team.send(*(each | {"source": "later"} for each in later))

        problem = team.get("problem")
        Problem.model_validate(problem)
        assert problem["task_types"]["check"]["mean_seconds"] == limits.LEAST_MEAN_SECONDS
        assert problem["settings"]["drift_threshold"] == limits.THRESHOLD
        tasks = by_id(problem["tasks"])
        assert tasks["t5"]["complexity"] == tasks["t7"]["complexity"] == limits.LEAST_AMOUNT
        for id_ in ("t5", "t7", "early"):
            assert tasks[id_]["due_in_seconds"] == pytest.approx(6974 * 365.25 * 86_400, rel=0.001)
        status = team.status()
        assert (status["waiting"], status["rejected"]) == (0, answers["status"]["rejected"])
        for route in ("board", "groups", "forecast", "report", "trends", "setup", "finished", "desk?analyst=a"):
            team.get(route)
