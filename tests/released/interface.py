"""The public interface as a set of one-line promises. A release keeps every line of the releases before it."""

import inspect

import typer

import scheduler
from worker.cli import app_for

_MACHINE_DEPENDENT = {"--search-processes"}


def promises(service):
    openapi = service.http.get("/openapi.json").json()
    asyncapi = service.http.get("/asyncapi.json").json()
    return {
        *_command("evenhand", typer.main.get_command(app_for())),
        *_routes(openapi),
        *_streams(asyncapi),
        *_solve(),
    }


def demands_added(released, current):
    """What must now be given to a command, route or event that did not need it."""
    subjects = {line.partition(": ")[0] for line in released}
    fields = {line.partition(" takes ")[2] for line in released}
    for line in current - released:
        subject, _, demand = line.partition(": needs ")
        parent = demand.rpartition(".")[0]
        is_inside_a_new_field = parent and not any(field.startswith(f"{parent} as ") for field in fields)
        if demand and subject in subjects and not is_inside_a_new_field:
            yield line


def _command(name, command):
    yield f"{name}: exists"
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for parameter in command.params:
        spellings = [f"argument {arguments.index(parameter) + 1}"] if parameter in arguments else parameter.opts
        for spelling in spellings:
            yield from _parameter(name, spelling, parameter)
    for child_name, child in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {child_name}", child)


def _parameter(command, spelling, parameter):
    yield f"{command}: takes {spelling}" + (" alone" if getattr(parameter, "is_flag", False) else "")
    if parameter.required:
        yield f"{command}: needs {spelling}"
    if parameter.envvar:
        yield f"{command}: reads {spelling} from {parameter.envvar}"
    if parameter.default and spelling not in _MACHINE_DEPENDENT:
        yield f"{command}: defaults {spelling} to {parameter.default}"
    for choice in parameter.type_descriptor.choices or ():
        yield f"{command}: takes {spelling} {choice}"


def _routes(document):
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            for parameter in operation.get("parameters", ()):
                name = f"{parameter['in']} {parameter['name']}"
                yield f"{route}: takes {name}"
                if parameter["required"]:
                    yield f"{route}: needs {name}"
            for media_type in operation.get("requestBody", {}).get("content", ()):
                yield f"{route}: takes {media_type}"
            for status, response in operation["responses"].items():
                yield f"{route}: answers {status}"
                if status.startswith("2") and "application/json" in response.get("content", ()):
                    schema = response["content"]["application/json"]["schema"]
                    yield from _fields(route, "gives", status, schema, schemas)


def _streams(document):
    schemas = document["components"]["schemas"]
    for name, channel in document["channels"].items():
        verb = "takes" if document["operations"][name]["action"] == "receive" else "gives"
        for kind in channel["messages"]:
            yield f"{channel['address']}: carries {kind}"
            yield from _fields(kind, verb, "event", document["components"]["messages"][kind]["payload"], schemas)


def _solve():
    signature = inspect.signature(scheduler.solve)
    for name, parameter in signature.parameters.items():
        if parameter.default is parameter.empty:
            yield f"scheduler.solve: needs {name}"
        else:
            yield f"scheduler.solve: defaults {name} to {parameter.default}"
    plan = signature.return_annotation
    yield f"scheduler.solve: returns {plan.__module__}.{plan.__name__}"
    problem = signature.parameters["problem"].annotation.__args__[0]
    for verb, name, model in (("takes", "problem", problem), ("gives", "plan", plan)):
        schema = model.model_json_schema()
        yield from _fields("scheduler.solve", verb, name, schema, schema["$defs"])


def _fields(subject, verb, path, schema, schemas):
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]] | schema
    for branch in schema.get("anyOf", ()):
        yield from _fields(subject, verb, path, branch, schemas)
    kinds = schema.get("type", [])
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        yield f"{subject}: {verb} {path} as {kind}"
    for value in schema.get("enum", ()):
        yield f"{subject}: {verb} {path} = {value}"
    # Settings' defaults are tuning, and a stored team keeps the ones that it began with.
    if verb == "takes" and schema.get("default") is not None and ".settings." not in path:
        yield f"{subject}: defaults {path} to {schema['default']}"
    for name in schema.get("required", ()):
        yield f"{subject}: {'needs' if verb == 'takes' else 'always gives'} {path}.{name}"
    parts = {f"{path}.{name}": part for name, part in schema.get("properties", {}).items()}
    parts[f"{path}[]"] = schema.get("items")
    parts[f"{path}.*"] = schema.get("additionalProperties")
    for part_path, part in parts.items():
        if isinstance(part, dict):
            yield from _fields(subject, verb, part_path, part, schemas)
