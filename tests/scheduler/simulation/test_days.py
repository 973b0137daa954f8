import json

import pytest

from scheduler.simulation.compare import compare
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.generate import Conditions, generate_day
from scheduler.simulation.policies import POLICIES, Arm, play
from scheduler.simulation.world import World
from tests.support.builders import problem
from tests.support.processes import evenhand

SMALL = {"analysts": 4, "tasks": 16}


@pytest.mark.long
def test_the_service_publishes_the_same_revisions_as_the_simulator(team):
    class Both(Evenhand):
        def tell(self, now, events):
            super().tell(now, events)
            team.post(events).raise_for_status()
            team.settle()

    policy = Both()
    World(Arm("evenhand").applied_to(generate_day(Conditions(due="limits", **SMALL), 1))).play(policy)

    assert policy.searches > 5
    assert team.revisions() == [revision.model_dump(mode="json") for revision in policy.revisions]


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_plays_a_day_that_could_happen(policy):
    day = Arm(policy).applied_to(generate_day(Conditions(skills="sparse", load=0.8, **SMALL), 2))
    world = World(day)
    world.play(POLICIES[policy](world, 0))
    finished = [task for task in world.tasks.values() if task.finished]

    assert len(finished) > 5
    assert all(task.job.arrives <= task.started <= task.finished - task.spent + 0.01 for task in finished)
    assert all(task.worked == pytest.approx(task.job.true_work, abs=0.01) for task in finished)


def test_the_same_seed_gives_the_same_day():
    first, again, other = (play(Conditions(**SMALL), Arm("evenhand"), seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.long
def test_days_come_out_better_than_with_a_pull_queue():
    ours, theirs = ([play(Conditions(), Arm(name), seed) for seed in range(4)] for name in ("evenhand", "pull"))
    results = compare(ours, theirs)
    assert results["well_being"].change > 0.1
    assert results["work_hours"].change > 0


def test_over_a_week_work_carries_over_and_none_starves():
    day = Arm("evenhand").applied_to(generate_day(Conditions(shifts=5, load=0.95, **SMALL), 3))
    world = World(day)
    world.play(Evenhand())
    early = [task for task in world.tasks.values() if task.job.arrives < day.end - 3 * 86_400]

    assert all(task.finished for task in early)
    assert any(task.finished - task.job.arrives > 12 * 3600 for task in early)


def test_a_user_asks_what_one_more_analyst_would_do(tmp_path):
    (file := tmp_path / "team.json").write_text(json.dumps(problem(["a", "b"], [str(i) for i in range(24)])))
    result = evenhand(
        "simulate", "--team", file, "--days", 2, "--add-analysts", 1, "--json", "--plot", tmp_path / "p.svg"
    )
    assert json.loads(result.stdout)["policies"]["what-if"]["work_hours"]["change"] > 0.2
    assert "Work finished" in (tmp_path / "p.svg").read_text()
