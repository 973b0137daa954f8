"""A search on a snapshot of a live team."""

from scheduler.repair import repair
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.team.drift import shares_of
from scheduler.team.mirror import Mirror
from scheduler.team.records import LastSearch, SearchResult, Ticket
from shared.plan import Search
from shared.settings import Settings

_PATIENCE = 6  # a live search gives its core back once it has stopped finding anything
_RUNNERS_UP = 3
_MOST_REMEMBERED = 200  # differences; a plan further off than that is a poor seed


def budget_for(settings: Settings) -> Budget:
    return Budget(settings.search_seconds, settings.search_generations, _PATIENCE)


def search_team(mirror: Mirror, ticket: Ticket, budget: Budget) -> SearchResult:
    team = mirror.team
    instance = mirror.instance(team.ledger.now)
    seeds = [repair(instance, instance.owners_from(wishes)) for wishes in team.last_search.runners_up]
    found = evolve(repair(instance), budget, ticket.number, seeds)
    best = found.best.owner
    others = [instance.differences(owner, best) for owner in found.population]
    runners_up = [
        other for i, other in enumerate(others) if 0 < len(other) <= _MOST_REMEMBERED and other not in others[:i]
    ]
    summary = Search(method="ga", seconds=budget.elapsed(), generations=found.generations, warm=instance.is_warm)
    wishes = instance.differences(best, instance.tasks["home"])
    return SearchResult(
        ticket.number,
        team.ledger.applied,
        wishes,
        LastSearch(shares_of(found.best), runners_up[:_RUNNERS_UP], summary),
    )
