"""Whether a row is open, waiting, done or cancelled."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Literal, cast, get_args

from shared.errors import some_of
from worker.files.tables.cells import flag_of, is_blank, is_flag, text_of
from worker.files.tables.sheet import Sheet
from worker.files.tables.words import key_of, listed

State = Literal["open", "waiting", "done", "cancelled"]
CLOSED = ("done", "cancelled")
_WORDS: dict[State, str] = {
    "open": "open, opened, new, to do, todo, not started, pending, queued, ready, backlog, active, assigned, started,"
    " in progress, work in progress, wip, doing, working, ongoing, reopened, in review, review, under review,"
    " escalated,"
    " selected for development, investigating, outstanding, incomplete, unresolved, overdue, late, triage,"
    " waiting for support, waiting for triage, waiting for agent, awaiting triage, awaiting assignment,"
    " tareas por hacer, por hacer, abierta, abierto, en curso, en progreso, offen, in arbeit, zu erledigen",
    "waiting": "waiting, hold, on hold, held, blocked, paused, suspended, parked, deferred, postponed, snoozed, stuck,"
    " en espera, bloqueada, bloqueado, wartend",
    "done": "done, closed, complete, completed, finished, resolved, solved, fixed, cleared, signed off, fulfilled,"
    " closed complete, finalizada, finalizado, listo, hecho, cerrada, cerrado, resuelta, resuelto, erledigt, fertig,"
    " geschlossen",
    "cancelled": "cancelled, canceled, rejected, declined, withdrawn, deleted, void, duplicate, invalid, obsolete,"
    " spam,"
    " abandoned, skipped, archived, merged, not required, wont do, wont fix, cannot reproduce, closed incomplete,"
    " closed skipped, cancelada, cancelado, abgebrochen",
}
_STATES = {word: state for state, words in _WORDS.items() for word in listed(words)}
# A status of several words goes by its first.
_OPENINGS: dict[str, State] = {
    **dict.fromkeys(("waiting", "awaiting", "pending", "blocked", "hold"), "waiting"),
    **dict.fromkeys(("closed", "resolved", "done", "completed", "solved"), "done"),
    **dict.fromkeys(("cancelled", "canceled"), "cancelled"),
}


def state_named(cell: Any, own_words: Mapping[str, str] = {}) -> State | None:
    key = key_of(text_of(cell))
    if key in own_words:
        return cast(State, own_words[key])
    words = key.lstrip("0123456789 ")  # as in "3 - Closed"
    if words.startswith("on hold"):
        return "waiting"
    return _STATES.get(words) or _OPENINGS.get(words.partition(" ")[0])


class Statuses:
    """One sheet's. It remembers how it read each word, to say so."""

    def __init__(self, own_words: Mapping[str, str]) -> None:
        self._own_words = own_words
        self._read: defaultdict[State, dict[str, None]] = defaultdict(dict)
        self._guessed: dict[str, None] = {}

    def state_of(self, values: Mapping[str, Any]) -> State:
        word = "" if is_blank(values.get("status", "")) else text_of(values["status"])
        said = state_named(word, self._own_words)
        state = self._weighed(said, values)
        if word:
            self._read[state][word] = None
            if said is None and state == "open" and "status_category" not in values:
                self._guessed[word] = None
        return state

    def tell(self, sheet: Sheet) -> None:
        readings = [f"{state}: {some_of(list(self._read[state]))}" for state in get_args(State) if self._read[state]]
        if readings:
            sheet.dialect.notify(f"{sheet.name}: statuses are read as {'; '.join(readings)}")
        if guessed := list(self._guessed):
            sheet.dialect.notify(
                f"{sheet.name}: these statuses are unknown, and nothing else shows their rows to be closed:"
                f" {some_of(guessed)}. If that is wrong, give --means '{guessed[0]}=done' (or waiting, or cancelled)"
            )

    def _weighed(self, said: State | None, values: Mapping[str, Any]) -> State:
        closed = values.get("closed", "")
        is_ticked = is_flag(closed) and flag_of(closed)
        # A reopened ticket may keep the date on which it was first resolved, so a known status outweighs that.
        has_an_end = not is_flag(closed) and not is_blank(closed) and state_named(closed) != "open"
        resolution = state_named(values.get("resolution", ""))
        category = state_named(values.get("status_category", ""))
        state = said or category or (resolution if resolution in CLOSED else None)
        if is_ticked or category == "done" or values.get("progress") == 1 or (state is None and has_an_end):
            state = state if state in CLOSED else "done"
        state = state or state_named(values.get("section", "")) or "open"
        if state == "done" and resolution == "cancelled":
            return "cancelled"
        is_held = values.get("on_hold", said is None and bool(values.keys() & {"hold_reason", "hold_until"}))
        return "waiting" if state == "open" and is_held else state
