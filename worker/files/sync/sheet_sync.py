"""Sending a team's sheets: what changed since the last from that source goes as events, and the rows are kept."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from shared.outcomes import EventOutcome
from shared.sheets import Cells, Delivered, Known, LastSheet, SheetResult
from worker.files.sync.people_changes import people_changes
from worker.files.sync.row_changes import RowChange, SheetSync, What, cells_of, differing
from worker.files.sync.task_changes import task_changes
from worker.files.team_contents import Contents


class SyncTarget(Protocol):
    """The service, whether it is reached over HTTP or from inside."""

    def send(self, events: Sequence[bytes]) -> list[EventOutcome]:
        """Returns the outcomes of as many as are known, from the first."""

    def keep(self, source: str, rows: dict[str, Cells | None], undo_id: str) -> None: ...


class SyncOptions(NamedTuple):
    source: str = ""
    close_missing: bool = False
    dry_run: bool = False
    undo_id: str = ""  # under which all its events can be undone at once


class Compared(NamedTuple):
    kind: str
    sync: SheetSync
    changes: list[RowChange]


def compare_sheets(
    contents: Contents, known: Known, last_sheet: Callable[[str], LastSheet], options: SyncOptions
) -> list[Compared]:
    """Every sheet is compared before any is sent, so a fault in one sends nothing."""
    planned = []
    for kind, compare in _COMPARISONS.items():
        if contents.has(kind) or (kind == "types" and contents.types):
            source = f"{kind}:{options.source}"
            sync = SheetSync(source, last_sheet(source), known, options.close_missing, options.undo_id)
            planned.append(Compared(kind, sync, list(compare(contents, sync))))
    return planned


def deliver(planned: Sequence[Compared], team: SyncTarget, options: SyncOptions) -> Delivered:
    events = [event for _, _, changes in planned for change in changes for event in change.events]
    outcomes = [] if options.dry_run else team.send(events)

    told = iter(outcomes)
    results = []
    for kind, sync, changes in planned:
        result = SheetResult(kind=kind)
        kept: dict[str, Cells | None] = {}
        failed = set[str]()
        for change in changes:
            if change.events or change.what not in ("new", "changed"):  # or else it shares the event before it
                failed = {outcome.outcome for _, outcome in zip(change.events, told, strict=False)}
            _settle(change, failed, sync, result, kept)
        if kept and not options.dry_run:
            team.keep(sync.source, kept, options.undo_id if events else "")
        results.append(result)
    return Delivered(sheets=results, events=len(events), outcomes=outcomes)


def _settle(
    change: RowChange, outcomes: set[str], sync: SheetSync, result: SheetResult, kept: dict[str, Cells | None]
) -> None:
    """A row that was refused is not remembered, so the next sheet tries it again."""
    row = change.row
    last = sync.last.rows.get(change.key)
    if "rejected" in outcomes or ("ignored" in outcomes and result.kind == "analysts"):
        result.refused.append(change.label)
        row = last if "rejected" in outcomes else None
    elif change.what == "new" and result.kind == "tasks" and outcomes == {"ignored"}:
        result.finished_here.append(change.label)
    elif change.what == "unchanged":
        result.unchanged += row is not None
    else:
        getattr(result, change.what).append(change.label)
    if row != last:
        kept[change.key] = row


def _type_changes(contents: Contents, sync: SheetSync) -> Iterator[RowChange]:
    for name, kind in contents.types.items():
        row = kind.model_dump(exclude_unset=True)
        last = sync.last.rows.get(name)
        if row == last:
            yield RowChange(name, name, "unchanged", row)
        else:
            event = sync.event("team.configured", {"task_types": {name: row}})
            yield RowChange(name, name, "new" if last is None else "changed", row, [event])


def _group_changes(contents: Contents, sync: SheetSync) -> Iterator[RowChange]:
    for id_, (record, values) in contents.groups.items():
        last = sync.last.rows.get(id_)
        cells = dict.fromkeys(name.removesuffix("_time") for name in record.columns) | cells_of(values)
        changed = differing(cells, last or {})
        events = [sync.event("group.updated", changed | {"id": id_})] if changed else []
        what: What = "new" if last is None else "changed"
        yield RowChange(id_, id_, what if changed else "unchanged", (last or {}) | cells, events)


def _people_changes(contents: Contents, sync: SheetSync) -> Iterator[RowChange]:
    return people_changes(contents.people, sync)


_COMPARISONS = {"types": _type_changes, "analysts": _people_changes, "groups": _group_changes, "tasks": task_changes}
