"""A manager's word on the plan: approving or rejecting a proposal, and asking for a search."""

from scheduler.team.handlers.tasks import pin
from scheduler.team.searches import Searches
from scheduler.team.state.ledger import Decision
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Move, Proposal, Refusal
from scheduler.team.state.team import Team
from shared import events
from shared.errors import BadInput, quoted
from shared.units import MINUTE

_REFUSAL_LASTS = 30 * MINUTE


def approved(team: Team, data: events.PlanApproved, when: Moment) -> None:
    moves = _undecided(team, data.proposal).moves
    for task, analyst in data.amend.items():
        if task not in moves or (analyst is not None and analyst not in team.analysts):
            raise BadInput(
                f"data.amend: {quoted(task)} to {quoted(analyst)} is not a task of the proposal and an analyst;"
                " correct it"
            )
    for task, analyst in data.amend.items():
        if analyst is None:
            _refuse(team, task, moves[task], when)
        elif task in team.tasks:
            pin(team, team.tasks[task], analyst, when)
    team.approved |= {task: move for task, move in moves.items() if task not in data.amend}
    team.ledger.review.decision = Decision(data.proposal, "approved", when.at)
    team.proposals.drop(data.proposal)


def rejected(team: Team, data: events.PlanRejected, when: Moment) -> None:
    for task, move in _undecided(team, data.proposal).moves.items():
        _refuse(team, task, move, when)
    team.ledger.review.decision = Decision(data.proposal, "rejected", when.at)
    team.proposals.drop(data.proposal)


def requested(team: Team, data: events.PlanRequested, when: Moment) -> None:
    Searches(team).want("request")


def _undecided(team: Team, id_: str) -> Proposal:
    if id_ in team.proposals:
        return team.proposals[id_]
    pending = team.ledger.review.pending
    waiting = f"proposal {pending} is waiting" if pending else "none is waiting"
    raise BadInput(f"data.proposal: {quoted(id_)} is unknown or decided already; {waiting}")


def _refuse(team: Team, task: str, move: Move, when: Moment) -> None:
    team.refusals.put(task, Refusal(move.giver, move.taker, when.at + _REFUSAL_LASTS))
