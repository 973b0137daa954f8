"""Policies by name, and one day played under one of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Any

from scheduler.simulation import rivals
from scheduler.simulation.day import Day
from scheduler.simulation.generate import Conditions, generate_day
from scheduler.simulation.measures import Observed, Planner
from scheduler.simulation.ours import Evenhand, cold_search, no_search
from scheduler.simulation.world import World
from shared.errors import validated
from shared.settings import Settings

GENERATIONS = 2  # for each search: a budget in seconds would not give the same day twice

POLICIES: dict[str, Callable[[World, int], Planner]] = {
    "pull": lambda world, seed: rivals.PullQueue(world, rivals.by_priority),
    "pull-due": lambda world, seed: rivals.PullQueue(world, rivals.by_due),
    "evenhand": lambda world, seed: Evenhand(),
    "repair-only": lambda world, seed: Evenhand(no_search),
    "warm-always": lambda world, seed: Evenhand(at_every_event=True),
    "cold-always": lambda world, seed: Evenhand(cold_search, at_every_event=True),
    "least-loaded": lambda world, seed: rivals.Dealer(world, rivals.least_loaded, seed),
    "manager-efficiency": lambda world, seed: rivals.Dealer(world, rivals.most_efficient, seed),
    "manager-balance": lambda world, seed: rivals.Dealer(world, rivals.fewest_tasks, seed),
}


@dataclass(frozen=True)
class Arm:
    """A policy, with any changes to the team whose effect is in question."""

    policy: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    extra_analysts: int = 0

    def applied_to(self, day: Day) -> Day:
        stated = day.settings.model_dump()
        changes = dict(self.settings) | ({"move_cost": 0} if self.policy == "cold-always" else {})
        changes["weights"] = stated["weights"] | changes.get("weights", {})
        generations = {"search_generations": day.settings.search_generations or GENERATIONS}
        copies = [
            replace(person, profile=person.profile.model_copy(update={"id": f"extra-{number}"}), absence=None)
            for number, person in enumerate(islice(cycle(day.people), self.extra_analysts), start=1)
        ]
        return replace(day, settings=validated(Settings, stated | generations | changes), people=day.people + copies)


def play(conditions: Conditions, arm: Arm, seed: int) -> dict[str, float]:
    return play_day(generate_day(conditions, seed), arm, seed)


def play_day(day: Day, arm: Arm, seed: int) -> dict[str, float]:
    world = World(arm.applied_to(day))
    observed = Observed(world, POLICIES[arm.policy](world, seed))
    world.play(observed)
    return observed.measures()
