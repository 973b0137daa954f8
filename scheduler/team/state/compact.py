"""A document's fields as a plain record, for the state that is made and stored with nearly every event."""

from collections import ChainMap
from typing import Any

import msgspec

from shared.fields import Document


def compact(*documents: type[Document]) -> Any:
    """It checks nothing when made, since its event was checked, and it stores only what differs from the default."""
    fields: list[Any] = []
    for name, field in ChainMap(*(document.model_fields for document in reversed(documents))).items():
        if field.is_required():
            fields.append((name, Any))
        elif field.default == ():
            fields.append((name, tuple[str, ...], ()))
        else:
            fields.append((name, Any, field.get_default(call_default_factory=True)))
    source = {"__documents__": documents}  # an erasure reads the fields' marks there
    return msgspec.defstruct(
        documents[0].__name__, fields, namespace=source, kw_only=True, omit_defaults=True, gc=False
    )
