from itertools import chain, repeat

from scheduler.search.budget import Budget
from scheduler.team.live_search import search_team
from tests.support.builders import arrived, event, staffed
from tests.support.stepped import SteppedTeam


def no_time_to_search():
    """It has time when the search begins, and none at the next look."""
    return Budget(1, stopwatch=chain([0, 0], repeat(2)).__next__)


def test_a_search_remembers_its_runners_up():
    tasks = [arrived(str(i), precision=i / 20) for i in range(20)]
    team = SteppedTeam(*staffed(*"abcd", move_cost=0), *tasks)
    team.step(event("plan.requested"))
    team.step(result=search_team(team.mirror, team.request, Budget(0, generations=5)))
    assert team.mirror.team.last_search.runners_up


def test_the_last_searchs_runners_up_seed_the_next():
    likes = [
        event("analyst.updated", id=a, preference={disliked: 1}) for a, disliked in (("a", "check"), ("b", "short"))
    ]
    pins = [arrived("x", pinned_to="a"), arrived("y", type="short", complexity=6, pinned_to="b")]
    team = SteppedTeam(*staffed("a", "b"), *likes, *pins)
    team.step(event("task.unpinned", id="x"), event("task.unpinned", id="y"), event("plan.requested"))
    swap = {"x": "b", "y": "a"}

    assert search_team(team.mirror, team.request, no_time_to_search()).assignments == {}
    team.mirror.team.last_search.runners_up = [swap]
    assert search_team(team.mirror, team.request, no_time_to_search()).assignments == swap
