"""The AsyncAPI 3 document, generated from the models."""

from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter

from shared.revision import AllocationRevised, ResyncNeeded
from worker.store.redis.keys import Keys
from worker.web.openapi import event_models, schemas

router = APIRouter()


@router.get("/asyncapi.json")
def get_asyncapi() -> dict[str, Any]:
    """The streams, as an AsyncAPI 3 document."""
    return _document()


@cache
def _document() -> dict[str, Any]:
    inbound = {name: model.__name__ for name, model in event_models().items()}
    outbound = {"evenhand.allocation.revised": AllocationRevised.__name__}
    # AsyncAPI has no escape for the braces that are part of each key, so the parameter's value carries them.
    keys = Keys("team")
    delivered = outbound | {"evenhand.allocation.resync": ResyncNeeded.__name__}
    channels = {
        "feed": ("/v1/teams/{team}/allocations", delivered, "send", "Server-sent events. Webhooks get the same."),
        "events": (keys.events, inbound, "receive", "Each entry's `event` field holds one CloudEvent."),
        "allocations": (keys.allocations, outbound, "send", "Each entry's `event` field holds one revision."),
        "rejected": (keys.rejected, {"rejected": "Rejected"}, "send", "Entries have the fields `event` and `reason`."),
        "ignored": (keys.ignored, {"ignored": "Rejected"}, "send", "Entries have the fields `event` and `reason`."),
    }
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Evenhand", "version": version("evenhand")},
        "defaultContentType": "application/cloudevents+json",
        "channels": {
            name: {
                "address": address,
                "description": description if name == "feed" else f"A Redis stream. {description}",
                "parameters": {"team": {"description": "The team's name; in a key, in braces.", "examples": ["{nav}"]}},
                "messages": {kind: {"$ref": f"#/components/messages/{kind}"} for kind in messages},
            }
            for name, (address, messages, _, description) in channels.items()
        },
        "operations": {
            name: {"action": action, "channel": {"$ref": f"#/channels/{name}"}}
            for name, (_, _, action, _) in channels.items()
        },
        "components": {
            "messages": {
                kind: {"name": kind, "payload": {"$ref": f"#/components/schemas/{schema}"}}
                for _, messages, _, _ in channels.values()
                for kind, schema in messages.items()
            },
            "schemas": schemas(),
        },
    }
