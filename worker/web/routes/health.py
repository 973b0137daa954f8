"""Routes for whatever runs the service."""

from fastapi import APIRouter

from shared.errors import Unavailable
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
    """Events would be stored and applied: Redis takes a write, and a message has lately reached a worker."""
    service.redis.set(keys.PROBE, 1, ex=1)
    if not service.redis.exists(keys.heartbeat(keys.EVENTS_QUEUE)):
        raise Unavailable("no worker is taking events; start one with `evenhand worker`")
    return {"status": "ready"}
