"""Today's list of tasks against the last: only cells that changed become events."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from graphlib import CycleError, TopologicalSorter
from typing import Any

from shared.errors import BadInput, quoted
from shared.events import TaskArrived, TaskUpdated
from shared.sheets import Cells, OpenTask
from shared.task import UNSCORED
from worker.files.sync.row_changes import RowChange, SheetSync, cells_of, differing, nested
from worker.files.tasks.statuses import CLOSED
from worker.files.tasks.task_rows import STATE_FIELDS, TaskRow
from worker.files.team_contents import Contents

MISSING = "missing"  # as a state: it left the sheet, and was closed for that
_OVER = (*CLOSED, MISSING)
_HOLD = {"state", "hold_reason", "hold_until"}
_PIN = {"pinned_to", "next"}
_DUE = {"due", "due_in_seconds"}
_COMPARED = {*TaskUpdated.model_fields, *_HOLD, *_PIN, *_DUE, "progress"} - {"id", "scores"}
_WHEN_EMPTIED = {"priority": 2, "complexity": 1.0}
_FURTHEST_DUE = 1e9  # seconds
_ASPECTS = {"pin": _PIN, "hold": _HOLD, "report": {"progress"}, "due": _DUE}  # the cells behind each stamp


def task_changes(contents: Contents, sync: SheetSync) -> Iterator[RowChange]:
    rows = contents.tasks
    _tell_of_assignees(rows)
    needed = {
        prerequisite
        for row in rows.values()
        for prerequisite in (*row.values.get("after", ()), row.values.get("checks"))
    }
    tasks = _TaskSync(sync, rows, needed)
    # Closed rows go first: they make room, and release what waits for them.
    yield from map(tasks.closed, _in_working_order(rows, sync.last.rows))
    yield from (tasks.open(row) for row in rows.values() if row.state not in CLOSED)
    for id_ in sorted(sync.last.rows.keys() - rows.keys() - contents.hidden_tasks):
        yield from tasks.missing(id_)


def _in_working_order(rows: Mapping[str, TaskRow], last: Mapping[str, Cells]) -> list[TaskRow]:
    """The closed rows, each after those that it waited for, so that none seems to have been finished too early."""
    closed = {id_: row for id_, row in rows.items() if row.state in CLOSED}
    order = TopologicalSorter[str](dict.fromkeys(closed, ()))
    for id_ in filter(last.__contains__, closed):
        prerequisites = *last[id_].get("after", ()), last[id_].get("checks")
        order.add(id_, *(prerequisite for prerequisite in prerequisites if prerequisite in closed))
    try:
        return [closed[id_] for id_ in order.static_order()]
    except CycleError:
        return list(closed.values())


def _tell_of_assignees(rows: Mapping[str, TaskRow]) -> None:
    record = next((r.record for r in rows.values() if r.state not in CLOSED and "assigned_to" in r.values), None)
    if record:
        header = quoted(record.sheet.headers[record.columns["assigned_to"]])
        record.sheet.dialect.notify(
            f"{record.sheet.name}: Evenhand chooses who does each task, so {header} is not followed."
            f" To keep tasks with those people, give --column pinned_to={header}"
        )


class _TaskSync:
    def __init__(self, sync: SheetSync, rows: Mapping[str, TaskRow], needed: set[str | None]) -> None:
        self._sync = sync
        self._known = sync.known
        self._last = sync.last.rows
        self._finished = set(sync.last.closed)
        self._rows = rows
        self._needed = needed

    def closed(self, row: TaskRow) -> RowChange:
        was_over = self._last.get(row.id, {}).get("state") in CLOSED
        change = RowChange(row.id, row.id, "unchanged", {"state": row.state})
        if change.row and (barred := self._last.get(row.id, {}).get("not_by")):
            change.row["not_by"] = barred  # it may name a maker, who is free of it when the row comes back
        if self._open_task(row.id) and not was_over:
            change.what = "closed"
            change.events = [self._closing(row)]
        elif row.id in self._needed and row.id not in self._finished and not self._open_task(row.id):
            # What waits for it must hear that it is over.
            data = {"id": row.id, "type": row.values.get("type", "closed"), "progress": 1}
            change.events = [self._sync.event("task.arrived", data)]
        return change

    def open(self, row: TaskRow) -> RowChange:
        cells = self._cells(row)
        last = self._last.get(row.id)
        task = self._open_task(row.id)
        kept = {name: value for name, value in ((last or {}) | cells).items() if value is not None}
        kept.setdefault("state", "open")
        change = RowChange(row.id, row.id, "unchanged", kept)
        changed = differing(cells, {"state": "open"} | (last or {}))
        is_back = last is not None and last["state"] in _OVER
        if is_back:
            kept["state"] = row.state
        if task:
            if last is None or is_back:
                changed = _not_set_since(changed, task)
            change.events = list(self._updates(row, changed, last, task.analyst))
            change.what = "changed" if change.events else "unchanged"
        elif last is not None and not is_back and not any(changed.get(name) for name in _DUE):
            change.what = "finished_here"
        elif row.id in self._finished:
            again = {name: value for name, value in cells.items() if value is not None} | changed
            again.pop("progress", None)
            change.events = [self._event("reopened", row), *self._updates(row, again, None, None)]
            change.what = "reopened"
        else:
            change.events = list(self._arrival(row, cells))
            change.what = "new"
        return change

    def missing(self, id_: str) -> Iterator[RowChange]:
        if not self._open_task(id_):
            if self._last[id_]["state"] != MISSING or id_ not in self._finished:
                yield RowChange(id_, id_, "unchanged", None)
        elif self._last[id_]["state"] in _OVER:
            return  # someone has reopened it here
        elif self._sync.close_missing:
            closing = self._sync.event("task.cancelled", {"id": id_, "reason": "It left the sheet"})
            yield RowChange(id_, id_, "closed", {"state": MISSING}, [closing])
        else:
            yield RowChange(id_, id_, "missing", self._last[id_])

    def _open_task(self, id_: str) -> OpenTask | None:
        """While events wait to be applied, one that was sent as open and is not known to be finished still is."""
        is_on_its_way = self._last.get(id_, {}).get("state") in ("open", "waiting") and id_ not in self._finished
        return self._known.open.get(id_) or (OpenTask() if is_on_its_way and not self._known.is_current else None)

    def _cells(self, row: TaskRow) -> Cells:
        """With None for each column that the sheet has and the row leaves empty."""
        values = dict(row.values)
        made = self._rows.get(values.get("checks", ""))
        maker = made.values.get("assigned_to") if made and made.state in CLOSED else None
        if barred := [*values.get("not_by", ()), *values.pop("excluded", ()), *([maker] if maker else ())]:
            values["not_by"] = barred
        if row.has_column(*STATE_FIELDS, "hold_reason", "hold_until"):
            values["state"] = row.state
        if values.get("next") and "pinned_to" not in values:
            raise BadInput(row.record.fault("next", "needs to know whose next it is; fill in pinned_to"))
        row.record.checked(
            TaskArrived, {name: values[name] for name in values.keys() & TaskArrived.model_fields.keys()}
        )
        columns = {"due" if name == "due_time" else name for name in row.record.columns}
        if "checks" in columns:
            columns.add("not_by")  # so that a maker is taken off it when their work is open again
        cells = dict.fromkeys(columns) | cells_of(
            values | {"next": values.get("next") or None} if "next" in columns else values
        )
        return {name: value for name, value in cells.items() if name in _COMPARED or name.startswith("scores.")}

    def _arrival(self, row: TaskRow, cells: Cells) -> Iterator[bytes]:
        given = {name: value for name, value in cells.items() if value is not None}
        data = (
            {"id": row.id} | _details(given) | {name: given[name] for name in given.keys() & {"pinned_to", "progress"}}
        )
        # In a first sheet it goes by its row alone, so that one which release 1 sent is still known to be a repeat.
        yield self._sync.event("task.arrived", data, None if self._sync.last.version else row.values)
        yield from self._pin(row, given.keys() & {"next"})
        if row.state == "waiting":
            yield self._hold(row)

    def _updates(self, row: TaskRow, changed: Cells, last: Cells | None, analyst: str | None) -> Iterator[bytes]:
        if details := _details(changed):
            yield self._event("updated", row, **details)
        yield from self._pin(row, changed.keys() & _PIN)
        if last and last["state"] == "waiting" and changed.get("state") == "open":
            yield self._event("resumed", row)
        if progress := changed.get("progress"):
            people = (row.values.get("assigned_to"), row.values.get("pinned_to"), analyst)
            if reporter := next((person for person in people if person in self._known.analysts), None):
                yield self._event("progressed", row, analyst=reporter, progress=progress)
            else:
                row.record.sheet.dialect.notify(str(row.record.fault("progress", "is not sent, since nobody has it")))
        if row.state == "waiting" and changed.keys() & _HOLD:
            yield self._hold(row)

    def _pin(self, row: TaskRow, changed: set[str]) -> Iterator[bytes]:
        if changed and "pinned_to" in row.values:
            yield self._event("pinned", row, analyst=row.values["pinned_to"], next=bool(row.values.get("next")))
        elif "pinned_to" in changed:
            yield self._event("unpinned", row)

    def _hold(self, row: TaskRow) -> bytes:
        return self._event("held", row, reason=row.values.get("hold_reason"), until=row.values.get("hold_until"))

    def _closing(self, row: TaskRow) -> bytes:
        if row.state == "cancelled":
            return self._event("cancelled", row)
        analyst = row.values.get("assigned_to")
        return self._event("completed", row, **({"analyst": analyst} if analyst in self._known.analysts else {}))

    def _event(self, verb: str, row: TaskRow, **data: Any) -> bytes:
        return self._sync.event(f"task.{verb}", {"id": row.id} | data)


def _not_set_since(changed: Cells, task: OpenTask) -> Cells:
    """With no last row to go by, a cell cannot be known to be newer than what people have done here."""
    aspects = {aspect.replace(":", ".", 1) for aspect in task.changed}
    settled = aspects.union(*(_ASPECTS.get(aspect, ()) for aspect in aspects))
    return {name: value for name, value in changed.items() if name not in settled}


def _details(cells: Cells) -> dict[str, Any]:
    details = {}
    for name, value in cells.items():
        if name.startswith("scores."):
            details[name] = UNSCORED if value is None else value
        elif name in TaskUpdated.model_fields:
            details[name] = _WHEN_EMPTIED.get(name) if value is None else value
    if (seconds := cells.get("due_in_seconds")) is not None:
        details["due"] = datetime.now(UTC) + timedelta(seconds=min(seconds, _FURTHEST_DUE))
    elif "due_in_seconds" in cells:
        details.setdefault("due", None)
    return nested(details)
