"""The parts of the OpenAPI document that FastAPI cannot see, generated from the models."""

from typing import Any, Literal

from fastapi import FastAPI
from pydantic import BaseModel, create_model
from pydantic.json_schema import models_json_schema

from shared.events import PAYLOADS, Envelope
from shared.revision import AllocationRevised, ResyncNeeded
from shared.status import Rejected
from worker.web.problem_details import ProblemDetails

_REF = "#/components/schemas/{model}"
_EVENT = {"$ref": _REF.format(model="Event")}
_ARRAY = {"type": "array", "items": _EVENT}
EVENTS_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": {"oneOf": [_EVENT, _ARRAY]}},
            "application/cloudevents+json": {"schema": _EVENT},
            "application/cloudevents-batch+json": {"schema": _ARRAY},
        },
    }
}
_SENT = {"oneOf": [{"$ref": _REF.format(model=model.__name__)} for model in (AllocationRevised, ResyncNeeded)]}
REVISIONS = {"description": "The `data` of each event", "content": {"text/event-stream": {"schema": _SENT}}}


def event_models() -> dict[str, type[BaseModel]]:
    """Each event type's whole CloudEvent."""
    models: dict[str, type[BaseModel]] = {}
    for name, payload in PAYLOADS.items():
        needed = any(field.is_required() for field in payload.model_fields.values())
        fields: dict[str, Any] = {
            "type": (Literal[name], ...),
            "data": (payload, ...) if needed else (payload | None, None),
        }
        models[name] = create_model(f"{payload.__name__}Event", __base__=Envelope, __doc__=payload.__doc__, **fields)
    return models


def schemas() -> dict[str, Any]:
    events = list(event_models().values())
    models: list[type[BaseModel]] = [*events, AllocationRevised, ResyncNeeded, Rejected, ProblemDetails]
    _, document = models_json_schema([(model, "validation") for model in models], ref_template=_REF)
    one_of = [{"$ref": _REF.format(model=model.__name__)} for model in events]
    return {**document["$defs"], "Event": {"oneOf": one_of}}


def add_event_schemas(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            for path in generate()["paths"].values():
                for operation in path.values():
                    operation.get("security", []).append({})  # no token is needed until the first one exists
            components = generate()["components"]
            components["schemas"] = schemas() | components["schemas"]
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]
