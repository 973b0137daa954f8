"""Writes the models as TypeScript types, against which `make lint` checks the pages' scripts.

A model has up to three shapes, each in a global namespace: `Taken` as the service takes it, `Sent` as it sends it, and
`Board` as /board sends it, which is with every null left out.
"""

import json
import pkgutil
import subprocess
from importlib import import_module
from pathlib import Path

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from shared.board import Board
from shared.events import PAYLOADS

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "worker/web/types/generated"
PACKAGES = ("shared", "worker.web")
NULL = {"type": "null"}


class TakenSchema(GenerateJsonSchema):
    def field_title_should_be_set(self, schema):
        return False  # each title would become a type of its own

    def generate_inner(self, schema):
        described = super().generate_inner(schema)
        if described.get("type") == ["string", "number"]:  # an id may come as a number, but is kept and sent as text
            described["type"] = "string"
        return described

    def tuple_schema(self, schema):
        described = super().tuple_schema(schema)
        if "prefixItems" in described:  # json2ts knows a tuple by its older spelling
            described["items"] = described.pop("prefixItems")
        return described

    def dict_schema(self, schema):
        described = super().dict_schema(schema)
        if keys := described.get("propertyNames", {}).get("enum"):
            return {"type": "object", "properties": dict.fromkeys(keys, described["additionalProperties"])}
        return described


class SentSchema(TakenSchema):
    """A field is sent even if it has a default, unless its value is one that is left out."""

    def omits_null(self, field):
        is_omitted = field.get("serialization_exclude_if")
        return bool(is_omitted and is_omitted(None))

    def field_is_required(self, field, total):
        return "serialization_exclude_if" not in field and field.get("required", total)

    def model_field_schema(self, schema):
        described = self.generate_inner(schema["schema"])
        if self.omits_null(schema) and NULL in described.get("anyOf", ()):
            described["anyOf"].remove(NULL)
        return described

    typed_dict_field_schema = dataclass_field_schema = model_field_schema


class BoardSchema(SentSchema):
    def omits_null(self, field):
        return True

    def field_is_required(self, field, total):
        is_nullable = NULL in self.generate_inner(field["schema"]).get("anyOf", ())
        return super().field_is_required(field, total) and not is_nullable


def models_in(package):
    for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
        for name, value in vars(import_module(found.name)).items():
            is_model = isinstance(value, type) and issubclass(value, BaseModel)
            if is_model and value.__module__ == found.name and not name.startswith("_"):
                yield value


def write(namespace, models, mode, generator):
    _, schema = models_json_schema([(model, mode) for model in models], title="Models", schema_generator=generator)
    command = [
        ROOT / "node_modules/.bin/json2ts",
        "--unreachableDefinitions",
        "--no-additionalProperties",
        "--maxItems=-1",
        f"--bannerComment=// Written by tests/support/page_types.py.\nexport as namespace {namespace};",
    ]
    document = json.dumps(schema | {"type": "object"})
    types = subprocess.run(command, input=document, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    (FOLDER / f"{namespace.lower()}.d.ts").write_text(types, encoding="utf-8")


def main():
    models = [model for package in PACKAGES for model in models_in(package)]
    by_type = {name.removeprefix("evenhand."): (payload, ...) for name, payload in PAYLOADS.items()}
    FOLDER.mkdir(exist_ok=True)
    write("Taken", [*models, create_model("Payloads", **by_type)], "validation", TakenSchema)
    write("Sent", models, "serialization", SentSchema)
    write("Board", [Board], "serialization", BoardSchema)


if __name__ == "__main__":
    main()
