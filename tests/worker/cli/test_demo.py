import re
from datetime import datetime

import pytest

from scheduler.simulation.policies import POLICIES, Arm, play_day
from scheduler.simulation.showcase import URGENT, beside_the_queue, showcase_day
from scheduler.simulation.world import World
from tests.support.builders import MORNING
from worker.cli import demo

NUMBER = 1


def figures(text, label):
    """Evenhand's, then the queue's."""
    return tuple(map(int, re.search(rf"^{label}.*? (\d+) +(\d+)$", text, re.MULTILINE).groups()))


def recount(day, ends):
    """From when each task was finished."""
    late = {job.group for job in day.jobs if job.id not in ends or ends[job.id] > day.funds[job.group].due}
    urgent = next(job for job in day.jobs if job.id == URGENT)
    return {
        "Funds late": len(late),
        "Checks cleared": len(ends),
        "Minutes to clear the urgent task": round((ends.get(URGENT, day.end) - urgent.arrives) / 60),
    }


def under_the_queue(day):
    world = World(day)
    world.play(POLICIES["fund-queue"](world, 0))
    return recount(day, {id_: task.finished for id_, task in world.tasks.items() if task.finished})


@pytest.mark.parametrize(
    ("more_late", "verdict"),
    [(2, "done better, with 2 more funds on time."), (0, "had as many funds on time."), (-1, "had 1 more fund late.")],
)
def test_the_ending_says_who_did_better_even_if_that_is_the_queue(more_late, verdict):
    day = showcase_day(NUMBER, MORNING.timestamp())
    late = under_the_queue(day)["Funds late"]
    ending = beside_the_queue(day, play_day(day, Arm("pull"), 0) | {"funds_late": late + more_late})
    assert figures(ending, "Funds late") == (late + more_late, late)
    assert ending.endswith(f"The queue would have {verdict}")


@pytest.mark.long
def test_the_ending_agrees_with_what_the_service_recorded(service, capsys, monkeypatch):
    monkeypatch.setattr(demo, "_nine_today", MORNING.timestamp)
    demo.play(service.url, 0, NUMBER)
    said = capsys.readouterr().out

    day = showcase_day(NUMBER, MORNING.timestamp())
    finished = service.team(demo.TEAM).get("finished")
    ours = recount(day, {task["id"]: datetime.fromisoformat(task["at"]).timestamp() for task in finished})
    queue = under_the_queue(day)
    assert {label: figures(said, label) for label in ours} == {label: (ours[label], queue[label]) for label in ours}
    assert re.search(r"revision \d+ +(drift|idle analyst|several events) \(\w", said)
