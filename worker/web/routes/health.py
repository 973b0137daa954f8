"""Routes for whatever runs the service."""

from fastapi import APIRouter

from shared.errors import Unavailable
from worker.store.history import archive_progress
from worker.store.redis import keys
from worker.web.context import Service
from worker.web.problem_details import documented

router = APIRouter()


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def is_alive() -> dict[str, str]:
    """The API is running."""
    return {"status": "alive"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=documented(503))
def is_ready(service: Service) -> dict[str, str]:
    """Events would be stored and applied: Redis takes a write, and a message has lately reached a worker.

    Nothing waits for the archive, so its trouble leaves this at 200: `archive` is then failing or broken, and not ok.
    """
    service.redis.set(keys.PROBE, 1, ex=1)
    if not service.redis.exists(keys.heartbeat(keys.EVENTS_QUEUE)):
        raise Unavailable("no worker is taking events; start one with `evenhand worker`")
    if condition := archive_progress.condition(service.redis):
        return {"status": "ready", "archive": condition}
    return {"status": "ready"}
