"""Policies by name, and one day played under one of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Any

from scheduler.simulation import rivals
from scheduler.simulation.day import Day, Days
from scheduler.simulation.evenhand_policy import Evenhand, cold_search, no_search
from scheduler.simulation.measures import Observed, Planner
from scheduler.simulation.world import World
from shared.errors import validated
from shared.settings import Settings

GENERATIONS = 2  # for each search: a budget in seconds would not give the same day twice

Maker = Callable[[World, int], Planner]


def queue_by(rule: rivals.Affinity | rivals.TardinessCost | rivals.LatestStart) -> Maker:
    return lambda world, seed: rivals.PullQueue(world, rule.rank(world))


# The rivals' numbers were found by `python -m benchmarks.tuning`.
POLICIES: dict[str, Maker] = {
    "affinity": queue_by(rivals.Affinity()),
    "affinity-tuned": queue_by(rivals.Affinity(speed=0.65, shortness=0.014)),
    "pull": lambda world, seed: rivals.PullQueue(world, rivals.oldest_urgent),
    "pull-due": lambda world, seed: rivals.PullQueue(world, rivals.earliest_due),
    "atc": queue_by(rivals.TardinessCost()),
    "atc-triage": queue_by(rivals.TardinessCost(1.3, 0.065, hopeless_last=True)),
    "fund-queue": queue_by(rivals.LatestStart()),
    "fund-triage": queue_by(rivals.LatestStart(hopeless_last=True)),
    "evenhand": lambda world, seed: Evenhand(),
    "repair-only": lambda world, seed: Evenhand(no_search),
    "warm-always": lambda world, seed: Evenhand(at_every_event=True),
    "cold-always": lambda world, seed: Evenhand(cold_search, at_every_event=True),
    "least-loaded": lambda world, seed: rivals.Dealer(world, rivals.least_loaded, seed),
    "manager-efficiency": lambda world, seed: rivals.Dealer(world, rivals.most_efficient, seed),
    "manager-balance": lambda world, seed: rivals.Dealer(world, rivals.fewest_tasks, seed),
}
FOR_DUE_TIMES = ("atc", "atc-triage", "pull-due")
FOR_FUNDS = ("fund-queue", "fund-triage")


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


def play(days: Days, arm: Arm, seed: int) -> dict[str, float]:
    return play_day(days.day(seed), arm, seed)


def play_day(day: Day, arm: Arm, seed: int, make: Maker | None = None) -> dict[str, float]:
    """`make` stands in for the arm's policy."""
    world = World(arm.applied_to(day))
    observed = Observed(world, (make or POLICIES[arm.policy])(world, seed))
    world.play(observed)
    return observed.measures()
