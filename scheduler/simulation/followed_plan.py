"""A plan as its readers know it: by following its revisions."""

from shared.revision import Deferral, Revision


class FollowedPlan:
    def __init__(self) -> None:
        self.revision = 0
        self.queues: dict[str, list[str]] = {}
        self.deferred: dict[str, Deferral] = {}

    def follow(self, revision: Revision) -> None:
        self.revision = revision.revision
        self.queues |= revision.queues
        self.deferred = {task: why for task, why in (self.deferred | revision.deferred).items() if why}

    def next_task(self, analyst: str) -> str | None:
        offers = (task for task, why in self.deferred.items() if why["offered_to"] == analyst)
        return next(iter(self.queues.get(analyst) or offers), None)
