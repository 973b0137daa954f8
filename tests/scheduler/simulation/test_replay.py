import json
import random
from datetime import timedelta

import pytest

from scheduler.simulation.replay import Replay
from tests.support.builders import MORNING
from tests.support.processes import evenhand
from worker.cli.work_logs import read_log
from worker.files.tables.dialect import Dialect


def log_file(folder, days=6, last_day_minutes=20):
    dice = random.Random(0)
    lines = ["analyst,type,start,end"]
    for day in range(days):
        for analyst, kinds in (("ann", ["cash"]), ("bo", ["cash", "fee"])):
            start = MORNING + timedelta(days=day)
            for _ in range(5):
                end = start + timedelta(minutes=dice.uniform(0.8, 1.2) * (last_day_minutes if day == days - 1 else 20))
                lines.append(f"{analyst},{dice.choice(kinds)},{start.isoformat()},{end.isoformat()}")
                start = end + timedelta(minutes=20)
    (path := folder / "log.csv").write_text("\n".join(lines))
    return path


def replay(path, load=None):
    return Replay(read_log(path, Dialect()).log, load)


def test_a_day_has_its_own_people_and_tasks_but_estimates_only_from_before(tmp_path):
    day = replay(log_file(tmp_path, last_day_minutes=60)).day(0)
    assert day.task_types["cash"].mean_seconds == pytest.approx(1200, rel=0.1)
    assert [job.true_work for job in day.jobs] == [pytest.approx(3600, rel=0.3)] * 10
    assert {person.profile.id: person.efficiency("fee") > 0 for person in day.people} == {"ann": False, "bo": True}


def test_a_day_can_be_stretched_to_fill_its_hours(tmp_path):
    day = replay(log_file(tmp_path), load=1).day(1)
    hours = sum(end - start for person in day.people for start, end in person.windows)
    assert sum(job.true_work for job in day.jobs) == pytest.approx(hours, rel=0.05)


def test_a_user_replays_a_log_and_is_told_what_was_made_up(tmp_path):
    result = evenhand("simulate", "--log", log_file(tmp_path), "--json")
    found = json.loads(result.stdout)
    assert (found["days"], found["baseline"]) == (4, "affinity")
    assert found["policies"]["evenhand"]["tasks_done"]["mean"] > 8
    assert all(line in result.stderr for line in found["made_up"])


@pytest.mark.parametrize(
    ("days", "options", "said"), [(2, [], "give a longer log"), (6, ["--due", "limits"], "leave out")]
)
def test_a_log_that_cannot_be_played_is_refused_with_a_remedy(tmp_path, days, options, said):
    result = evenhand("simulate", "--log", log_file(tmp_path, days), *options)
    assert (result.returncode, said in result.stderr) == (2, True)
