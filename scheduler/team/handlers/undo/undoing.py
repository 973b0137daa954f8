"""The handler of `event.undone`. The pages reword its reasons, in `undo-words.js`."""

from dataclasses import replace
from typing import Any

from scheduler.team.handlers.outcome import Outcome, applied, ignored
from scheduler.team.handlers.undo import of_analysts, of_tasks, of_the_team
from scheduler.team.handlers.undo.three_way import Verdict, Versions, versions_in
from scheduler.team.state.edits import UNDO_WITHIN, Effect, EventName
from scheduler.team.state.moment import Moment
from scheduler.team.state.table import Table
from scheduler.team.state.team import Team
from shared import events
from shared.errors import quoted, some_of
from shared.senders import owner_of


def names_meant(team: Team, data: events.EventUndone, sender: str | None) -> list[EventName]:
    """Those that it may be about. If the first is known, it is about that one."""
    owner = owner_of(sender) or data.analyst
    owners = [owner]
    if owner is None and sender is None:
        owners += [*team.analysts, *team.departed]
    return [(data.source, data.id, each) for each in owners]


def _known_names(team: Team, data: events.EventUndone, sender: str | None) -> list[EventName]:
    def is_known(name: EventName) -> bool:
        return name in team.seen or team.effects.of(name) is not None

    first, *others = names_meant(team, data, sender)
    if is_known(first):
        return [first]
    known = list(filter(is_known, others))
    return [name for name in known if team.effects.of(name)] or known[:1]


def undone(team: Team, data: events.EventUndone, when: Moment) -> Outcome:
    name = f"event {quoted(data.id)} from {quoted(data.source)}"
    known = _known_names(team, data, when.sender)
    if not known and when.sender:
        return ignored(
            f"no {name} has been applied for you; check its source and id, or ask a manager if it is not yours"
        )
    if not known:
        return ignored(f"no {name} has been applied; check its source and id")
    if len(known) > 1:
        return ignored(f"{len(known)} analysts have each sent an {name}; give analyst, to say whose")
    effects = team.effects.of(known[0])
    if not effects:
        return ignored(f"{name} is over an hour old, or changed nothing that can be put back")
    if when.sender and any(effect.sender != when.sender for effect in effects):
        return ignored(f"{name} is not yours; ask a manager to undo it")
    if when.now > effects[0].at + UNDO_WITHIN:
        return ignored(f"{name} is over an hour old; send an event that sets things right")
    if not all(effect.edits for effect in effects):
        return ignored(f"{name} came with more changes than can be kept; send events that set things right")

    verdict = Verdict()
    for effect in reversed(effects):
        _undo(team, effect, verdict, when)
    kept = some_of(dict.fromkeys(verdict.kept))
    if verdict.restored:
        outcome = applied(kept and f"these have changed since, and stay: {kept}", *dict.fromkeys(verdict.notes))
        return replace(outcome, undid=tuple(dict.fromkeys(verdict.tasks)))
    if kept:
        return ignored(f"it cannot be undone, since these have changed after it: {kept}")
    return ignored("it is undone already, or changed nothing", harmless=True)


def _undo(team: Team, effect: Effect, verdict: Verdict, when: Moment) -> None:
    tasks = of_tasks.versions_of(team, effect)
    if obstacles := of_tasks.obstacles(team, tasks):
        verdict.kept += obstacles
        return
    # Looked at first, since restoring a type or an efficiency makes the team forget what it has learned of that.
    learned = _edits_to(effect, team.type_evidence, team.learned_types, team.analyst_evidence)
    is_latest_lesson = all(versions.is_untouched for _, _, versions in learned)
    restored = verdict.restored
    kept = len(verdict.kept)

    of_the_team.restore_configuration(team, effect, verdict)
    if not of_the_team.restore_groups(team, effect, verdict):
        return
    if not of_analysts.restore(team, effect, verdict, when):
        return
    of_the_team.restore_proposals(team, effect, verdict)
    _restore_waiting(team, effect, verdict)
    wanted = of_tasks.restored(tasks, verdict)
    if verdict.restored == restored:
        return

    analysts = versions_in(effect, team.analysts)
    team.put_back |= {task: analyst for task, analyst in effect.assignees.items() if analyst in analysts}
    _restore_by_products(team, effect, {id_ for id_, _ in wanted})
    is_restored_exactly = is_latest_lesson and _restore_learning(team, learned, is_whole=len(verdict.kept) == kept)
    of_tasks.put_in_place(team, effect, wanted, when, relearn=not is_restored_exactly)
    verdict.tasks += [id_ for id_, _ in wanted]


_Edits = list[tuple[Table[Any], str, Versions[Any]]]


def _edits_to(effect: Effect, *tables: Table[Any]) -> _Edits:
    return [(table, id_, versions) for table in tables for id_, versions in versions_in(effect, table).items()]


def _restore_waiting(team: Team, effect: Effect, verdict: Verdict) -> None:
    """An event that is still waiting is withdrawn."""
    for id_, versions in versions_in(effect, team.waiting).items():
        if versions.after and versions.is_untouched:
            team.waiting.drop(id_)
            verdict.restored += 1


def _restore_by_products(team: Team, effect: Effect, tasks: set[str]) -> None:
    """These come of other changes, and nobody sets them. So one that has moved on is left, unremarked."""
    for table, id_, versions in _edits_to(effect, team.hands, team.done, team.breaches, team.hold_lengths):
        is_possible = versions.is_untouched
        if table is team.breaches:
            is_possible &= id_ in tasks or bool(versions.before and versions.before.early_for in tasks)
        elif table is team.hands:
            is_possible &= id_ in team.analysts
        elif table is team.done and versions.before:
            is_possible &= versions.before.analyst in team.analysts
        if is_possible:
            table.put_or_drop(id_, versions.before)


def _restore_learning(team: Team, learned: _Edits, is_whole: bool) -> bool:
    types = team.configuration.task_types
    for table, id_, versions in learned:
        if table is not team.analyst_evidence:
            is_whole &= id_ in types or versions.before is None
        elif versions.before:
            is_whole &= id_ in team.analysts and versions.before.times.keys() <= types.keys()
    if is_whole:
        for table, id_, versions in learned:
            table.put_or_drop(id_, versions.before)
    return is_whole
