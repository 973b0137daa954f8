"""A search on a snapshot of a live team."""

import time
from collections.abc import Callable

from scheduler.model.allocation import Allocation
from scheduler.model.repair import repair
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from scheduler.search.genetic import evolve
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.state.records import LastSearch, SearchResult
from scheduler.team.state.team import Team
from shared import limits
from shared.settings import Settings

PATIENCE = 6  # generations; a live search gives its core back once it has stopped finding anything
_RUNNERS_UP = 3
_MOST_DIFFERENCES = 200  # a plan further off than that is a poor seed


def budget_for(settings: Settings, stopwatch: Callable[[], float] = time.perf_counter) -> Budget:
    return Budget(settings.search_seconds, settings.search_generations, PATIENCE, stopwatch, limits.SEARCH_SECONDS)


def without_searching(team: Team, request: SearchRequest) -> SearchResult:
    """It closes the request, and the repaired plan stands."""
    return SearchResult(request.number, team.ledger.counts.applied, {}, LastSearch(team.last_search.shares))


def search_team(mirror: Mirror, request: SearchRequest, budget: Budget) -> SearchResult:
    team = mirror.team
    instance = mirror.working_instance(team.now)
    repaired = repair(instance)
    _leave_refused_work_alone(team, repaired)
    seeds = [repair(instance, instance.assignees_from(runner_up)) for runner_up in team.last_search.runners_up]
    found = evolve(repaired, budget, request.number, seeds)
    return SearchResult(
        request=request.number,
        applied=team.ledger.counts.applied,
        assignments=instance.differences(found.best.assignees, instance.incumbents),
        found=LastSearch(found.best.shares(), _runners_up(found), found.summary("ga", budget)),
    )


def _leave_refused_work_alone(team: Team, repaired: Allocation) -> None:
    """Moving it would not be proposed, and would take the place of moves that could be."""
    instance = repaired.instance
    for task in team.refusals:
        t = instance.task_index.get(task)
        if t is not None and instance.movable[t] and repaired.assignees[t] == instance.incumbents[t]:
            instance.tasks["locked"][t] = True
            instance.movable[t] = False


def _runners_up(found: Found) -> list[dict[str, str]]:
    runners_up: list[dict[str, str]] = []
    for assignees in found.population:
        differences = found.best.instance.differences(assignees, found.best.assignees)
        if 0 < len(differences) <= _MOST_DIFFERENCES and differences not in runners_up:
            runners_up.append(differences)
    return runners_up[:_RUNNERS_UP]
