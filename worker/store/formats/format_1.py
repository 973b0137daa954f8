"""Format 1 to format 2."""

from collections.abc import Callable
from typing import Any

from pydantic_core import from_json

Record = dict[str, Any]
Finished = Callable[[str], bytes | None]  # a finished task as it is stored, by its id


def upgrade_state(records: dict[str, Any], finished: Finished) -> None:
    for field, record in list(records.items()):
        table, _, id_ = field.partition(":")
        if table == "ledger":
            records[field] = _ledger_in_parts(record)
            records["working-time:"] = {"at_work_since": 0}  # format 1 counted every hour towards a task's age
        elif table == "task":
            upgrade_task(record, finished)
        elif table == "analyst":
            record["hours"] = {"unspanned": record.pop("windows")}
            record["stamps"] |= _stamps_of_membership_and_pattern(record["stamps"])
        elif table == "departed":
            records[field] = {"at": record, "profile": {"id": id_}}
        elif table == "at-risk":  # the published warnings say the same
            del records[field]
        elif table == "type-evidence":
            _set_learned_type_apart(records, id_)
        elif table == "analyst-evidence":
            _set_learned_efficiencies_apart(records, id_)


def upgrade_task(task: Record, finished: Finished) -> None:
    task["part_of"] = _wholes_of(task["id"], finished)
    task["ending"] = task.pop("outcome")
    task["worked_by"] = [task["holder"]] if task["holder"] else []
    if "scores" in task["stamps"]:
        task["stamps"] |= dict.fromkeys((f"scores:{name}" for name in task["scores"]), task["stamps"].pop("scores"))
    if "outcome" in task["stamps"]:
        task["stamps"]["ending"] = task["stamps"].pop("outcome")


def _wholes_of(id_: str, finished: Finished) -> list[str]:
    """Format 1 linked a whole to its parts, and not the other way."""
    whole, _, number = id_.rpartition(".")
    stored = finished(whole) if whole and number.isdigit() else None
    if stored is None or id_ not in from_json(stored)["parts"]:
        return []
    return [*_wholes_of(whole, finished), whole]


def _stamps_of_membership_and_pattern(stamps: dict[str, float]) -> dict[str, float]:
    added = {"membership": max(stamps.values())} if stamps else {}
    return added | ({"pattern": stamps["windows"]} if "windows" in stamps else {})


def _ledger_in_parts(old: Record) -> Record:
    def part(*names: str, **renamed: str) -> Record:
        return {name: old[name] for name in names} | {name: old[was] for name, was in renamed.items()}

    if ticket := old["ticket"]:
        ticket["publish_by"] = ticket.pop("announce_by")
    return {
        "serial": old["serial"],
        "counts": part(
            "applied", "duplicates", "rejected", "waiting", "waited_in_vain", "last_event", "latest_event_time"
        ),
        "clock": part("now", "wake_at"),
        "search": part(
            "drift", "ticket", finished="searches", wanted="search_due", wanted_at="search_due_at", helpers="unhelped"
        ),
        "review": part("proposals", "decision", pending="proposal"),
        "published": part("revision", "moves", "warnings"),
    }


def _set_learned_type_apart(records: dict[str, Record], name: str) -> None:
    """Format 1 kept the learned type in the configuration, and the configured one in the evidence."""
    evidence = records[f"type-evidence:{name}"]
    types = records["configuration:"]["task_types"]
    records[f"learned-type:{name}"] = types[name]
    types[name] = evidence.pop("configured")
    evidence["times"] = _sums(evidence["times"])
    evidence["true_errors"] = _sums(evidence.pop("outcomes"))


def _set_learned_efficiencies_apart(records: dict[str, Record], id_: str) -> None:
    """Format 1 wrote each learned efficiency into the profile, whether or not the profile had one of its own."""
    evidence = records[f"analyst-evidence:{id_}"]
    profile = records[f"analyst:{id_}"]["profile"]
    stamps = records[f"analyst:{id_}"]["stamps"]
    evidence["times"] = {name: _sums(sums) for name, sums in evidence["times"].items()}
    evidence["efficiency"] = {}
    for name, configured in evidence.pop("configured").items():
        evidence["efficiency"][name] = profile["efficiency"].pop(name)
        is_the_default = configured == profile["default_efficiency"]
        if f"efficiency:{name}" in stamps or not (is_the_default or "default_efficiency" in stamps):
            profile["efficiency"][name] = configured
        elif not is_the_default:
            # A manager changed the default after this was learned, and was overruled.
            del evidence["efficiency"][name]
            del evidence["times"][name]


def _sums(values: list[float]) -> Record:
    return dict(zip(("count", "total", "squares"), values, strict=False))
