"""The demo: simulated people, working from the revisions that the real service publishes."""

import time
from contextlib import closing
from dataclasses import replace
from datetime import datetime

from pydantic_core import to_json

from scheduler.simulation.day import Day
from scheduler.simulation.followed_plan import FollowedPlan
from scheduler.simulation.measures import Observed
from scheduler.simulation.showcase import URGENT, beside_the_queue, showcase_day
from scheduler.simulation.world import CloudEvent, World
from shared.errors import Unavailable
from shared.plan import Plan
from shared.revision import AllocationRevised
from shared.units import DAY, MINUTE
from worker.cli.api_client import Client
from worker.cli.display import show_plan, show_revision

TEAM = "demo"
_SETTLES_WITHIN = 60.0
_INTO_THE_MORNING = 90 * MINUTE


class _LiveService:
    def __init__(self, client: Client, day: Day, seconds: float) -> None:
        self._client = client
        self._day = day
        self._pace = seconds / (day.end - day.start)
        self._began = time.monotonic()
        self._revisions = client.follow(0)
        self.plan = FollowedPlan()
        self.searches = 0

    @property
    def queues(self) -> dict[str, list[str]]:
        return self.plan.queues

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        time.sleep(max(self._began + (now - self._day.start) * self._pace - time.monotonic(), 0))
        opening = not self.plan.revision
        for event in [] if opening else events:
            _narrate(event)
        self._client.send(map(to_json, events))
        latest = self._settled_revision()
        while self.plan.revision < latest:
            revised = AllocationRevised.model_validate_json(next(self._revisions))
            self.plan.follow(revised.data)
            if not opening:
                show_revision(revised)
        if opening:
            show_plan(Plan.model_validate(self._client.get("/plan")))
            print()

    def next_task(self, analyst: str) -> str | None:
        return self.plan.next_task(analyst)

    def _settled_revision(self) -> int:
        deadline = time.monotonic() + _SETTLES_WITHIN
        while not (status := self._client.get("/status"))["settled"]:
            if time.monotonic() > deadline:
                raise Unavailable("the service stopped applying events; the log above says why")
            time.sleep(0.01)
        self.searches = status["searches"]
        return int(status["revision"])


def _nine_today() -> float:
    return datetime.now().astimezone().replace(hour=9, minute=0, second=0, microsecond=0).timestamp()


def open_next_morning(address: str, number: int) -> None:
    """So that the board has something to try things on."""
    day = showcase_day(number + 1, _nine_today() + DAY, tag="b")
    print("\nThe next morning:")
    World(replace(day, end=day.start + _INTO_THE_MORNING)).play(_LiveService(Client(address, TEAM), day, 0))


def play(address: str, seconds: float, number: int) -> None:
    day = showcase_day(number, _nine_today())
    print(
        f"Simulated day {number}, through Redis and Celery: {len(day.people)} analysts, and {len(day.jobs)} checks"
        f" for {len(day.funds)} funds with staggered cut-offs.\n"
    )
    world = World(day)
    with closing(Client(address, TEAM)) as client:
        observed = Observed(world, _LiveService(client, day, seconds))
        world.play(observed)
        status = client.get("/status")
    print(
        f"\nThe day is over: {status['applied']} events applied,"
        f" {status['rejected']} rejected, {status['searches']} searches, {status['revision']} revisions.",
        "Here it is beside the same day under a tuned shared queue, which gives out first what must start soonest.",
        beside_the_queue(day, observed.measures()),
        f"One day says little: `evenhand simulate --funds` compares many. `evenhand demo --day {number}` replays this.",
        sep="\n\n",
        flush=True,
    )


def _narrate(event: CloudEvent) -> None:
    if event["type"] == "evenhand.analyst.availability_changed":
        print(f"\n*** An absence: {event['data']['id']} has to leave for the day.")
    elif event["type"] == "evenhand.task.held":
        print(f"\n*** A hold: {event['data']['id']} waits for the custodian.")
    elif event["type"] == "evenhand.task.arrived" and event["data"]["id"] == URGENT:
        print("\n*** An urgent task: a price has moved past its tolerance.")
