"""Review: holding changes back as a proposal until a manager decides."""

from typing import NamedTuple

import numpy as np

from scheduler.instance import Instance
from scheduler.kernel.layout import NOBODY, Ints
from scheduler.repair import Allocation, repair
from scheduler.team.records import Decision, Proposal, Refusal
from scheduler.team.state import Moment, Team
from scheduler.team.task_events import pin
from scheduler.warnings import some_of
from shared import events
from shared.errors import BadInput, quoted
from shared.plan import PlanWarning

_REFUSAL_LASTS, _NOTICE_LASTS = 1800.0, 600.0
_PROPOSALS_KEPT, _MOVES_KEPT = 200, 200_000


class Options(NamedTuple):
    published: Allocation  # what may be announced now
    wanted: Allocation  # what would be, with no review


def approved(team: Team, data: events.PlanApproved, when: Moment) -> None:
    moves = _open_proposal(team, data.proposal).moves
    for task, analyst in data.amend.items():
        if task not in moves or (analyst is not None and analyst not in team.analysts):
            raise BadInput(
                f"data.amend: {quoted(task)} to {quoted(analyst)} is not a task of the proposal and an analyst;"
                " correct it"
            )
    _refuse(team, {task: move for task, move in moves.items() if data.amend.get(task, move[1]) is None}, when)
    for id_, analyst in data.amend.items():
        if analyst and (open_task := team.tasks.get(id_)):
            pin(team, open_task, analyst, when)
    team.approved |= {task: move for task, move in moves.items() if task not in data.amend}
    team.ledger.decision = Decision(data.proposal, "approved", when.at)
    team.proposals.drop(data.proposal)


def rejected(team: Team, data: events.PlanRejected, when: Moment) -> None:
    _refuse(team, _open_proposal(team, data.proposal).moves, when)
    team.ledger.decision = Decision(data.proposal, "rejected", when.at)
    team.proposals.drop(data.proposal)


def options(team: Team, instance: Instance, found: dict[str, str] | None) -> Options:
    """`found` is a search's result, of which only the parts that beat the repaired plan are kept."""
    review = team.settings.review
    for id_ in [id_ for id_, refusal in team.refusals.items() if refusal.until <= team.ledger.now]:
        team.refusals.drop(id_)
    _apply_approved(team, instance)
    base = repair(instance)
    if review == "off":
        best = base if found is None else base.improved_by(repair(instance, instance.owners_from(found)))
        return Options(best, best)

    homes, pending = instance.tasks["home"], team.proposals.get(team.ledger.proposal or "")
    if review == "moves" and found:
        base = base.improved_by(repair(instance, np.where(homes >= 0, homes, instance.owners_from(found))))
    published = base if review == "moves" else Allocation.of(instance, np.where(instance.admitted, homes, NOBODY))
    wanted = base
    if pending:
        standing = repair(instance, _allowed(team, instance, {t: to for t, (_, to) in pending.moves.items()}, base))
        # Proposed new work stays where the manager saw it. A proposed move stays only while it pays.
        wanted = Allocation.of(instance, np.where(published.owner >= 0, base.owner, standing.owner)).improved_by(
            standing
        )
    if found:
        wanted = wanted.improved_by(repair(instance, _allowed(team, instance, found, base)))
    return Options(published, wanted)


def propose(team: Team, choices: Options, cause: str) -> None:
    """Record what waits for review. Overtaken proposals are kept, since a manager may be looking at one."""
    ledger, instance = team.ledger, choices.wanted.instance
    waiting = (
        {}
        if choices.wanted is choices.published
        else instance.differences(choices.wanted.owner, choices.published.owner)
    )
    moves = {task: (team.assignee.get(task), to) for task, to in waiting.items() if task not in team.refusals}
    pending = team.proposals.get(ledger.proposal or "")
    if not moves:
        ledger.proposal = None
    elif not pending or pending.moves != moves:
        ledger.proposals += 1
        ledger.proposal = str(ledger.proposals)
        team.proposals.put(ledger.proposal, Proposal(moves, cause))
        kept = 0
        for age, id_ in enumerate(sorted(team.proposals, key=int, reverse=True)):
            if (kept := kept + len(team.proposals[id_].moves)) > _MOVES_KEPT or age >= _PROPOSALS_KEPT:
                team.proposals.drop(id_)


def review_warnings(team: Team, now: float) -> list[PlanWarning]:
    decision = team.ledger.decision
    if not decision or not decision.skipped or now >= decision.at + _NOTICE_LASTS:
        return []
    message = (
        f"Events had overtaken proposal {decision.proposal}: {decision.applied} of its changes applied."
        f" No longer valid: {some_of(decision.skipped)}."
    )
    return [PlanWarning(code="proposal_overtaken", message=message)]


def _open_proposal(team: Team, id_: str) -> Proposal:
    if proposal := team.proposals.get(id_):
        return proposal
    waiting = f"proposal {team.ledger.proposal} is waiting" if team.ledger.proposal else "none is waiting"
    raise BadInput(f"data.proposal: {quoted(id_)} is unknown or decided already; {waiting}")


def _refuse(team: Team, moves: dict[str, tuple[str | None, str]], when: Moment) -> None:
    for task, (giver, taker) in moves.items():
        team.refusals.put(task, Refusal(giver, taker, when.at + _REFUSAL_LASTS))


def _apply_approved(team: Team, instance: Instance) -> None:
    """Make each approved change that is still valid the task's home, and note those that are not."""
    moves, team.approved = team.approved, {}
    if not moves or not (decision := team.ledger.decision):
        return
    rows = {id_: t for t, id_ in enumerate(instance.task_ids)}
    for task, (giver, taker) in moves.items():
        t, to, holder = rows.get(task), instance.staff.index.get(taker), team.assignee.get(task)
        valid = t is not None and instance.movable[t] and to in instance.able(t) and holder in (giver, None)
        if holder == taker and t is not None:
            decision.applied += 1
        elif valid and task not in team.refusals:
            instance.tasks["home"][t] = to
            decision.applied += 1
        else:
            decision.skipped.append(task)


def _allowed(team: Team, instance: Instance, wishes: dict[str, str], base: Allocation) -> Ints:
    """`base`, changed as wished except where a manager has just refused: the same task, or the same two people."""
    pairs = {(refusal.giver, refusal.taker) for refusal in team.refusals.values() if refusal.giver}
    kept = {t: to for t, to in wishes.items() if t not in team.refusals and (team.assignee.get(t), to) not in pairs}
    owner = instance.owners_from(kept)
    return np.where(owner >= 0, owner, base.owner)
