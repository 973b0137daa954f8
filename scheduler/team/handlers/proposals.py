"""A manager's word on the plan: approving or rejecting a proposal, and asking for a search."""

from scheduler.team.handlers import outcome
from scheduler.team.handlers.outcome import APPLIED, Outcome
from scheduler.team.handlers.pins import pin
from scheduler.team.handlers.task_rules import refuse_a_pin
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.ledger import Decision
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Approval, Move, Refusal
from scheduler.team.state.team import Team
from shared import events
from shared.errors import quoted
from shared.fields import readable_time
from shared.units import MINUTE

_REFUSAL_LASTS = 30 * MINUTE


def approved(team: Team, data: events.PlanApproved, when: Moment) -> Outcome:
    """Which of its moves are still valid is settled by the same step, once it has an instance."""
    if data.proposal not in team.proposals:
        return _gone(team, data.proposal)
    moves = team.proposals[data.proposal].moves
    for task, analyst in data.amend.items():
        if task not in moves:
            return outcome.rejected(f"data.amend: task {quoted(task)} is not in the proposal; leave it out")
        if analyst is not None and analyst not in team.analysts:
            return outcome.rejected(f"data.amend: analyst {quoted(analyst)} is not on the team; correct the id")
        if analyst and task in team.tasks and (refusal := refuse_a_pin(team, team.tasks[task], analyst, "amend", when)):
            return refusal
    decision = _decide(team, Decision(data.proposal, "approved", when.at))
    for task, analyst in data.amend.items():
        if analyst is None:
            _refuse(team, task, moves[task], when)
        elif task not in team.tasks or pin(team, team.tasks[task], analyst, when).name != "applied":
            decision.skipped.append(task)
            continue
        decision.applied += 1
    team.approvals.append(Approval(decision, {task: move for task, move in moves.items() if task not in data.amend}))
    return APPLIED


def rejected(team: Team, data: events.PlanRejected, when: Moment) -> Outcome:
    if data.proposal not in team.proposals:
        return _gone(team, data.proposal)
    moves = team.proposals[data.proposal].moves
    # Another proposal may have had the same moves, and been approved.
    made = {task for task, move in moves.items() if team.assignee.get(task) == move.taker}
    made.update(task for approval in team.approvals for task in approval.moves.keys() & moves.keys())
    if made == moves.keys():
        return outcome.ignored(f"the moves of proposal {data.proposal} have been made already; pin tasks to undo them")
    for task in moves.keys() - made:
        _refuse(team, task, moves[task], when)
    _decide(team, Decision(data.proposal, "rejected", when.at))
    return outcome.applied(f"{len(made):,} of its moves had been made already" if made else None)


def requested(team: Team, data: events.PlanRequested, when: Moment) -> Outcome:
    SearchRequests(team).want("request")
    return APPLIED


def _decide(team: Team, decision: Decision) -> Decision:
    team.ledger.review.decision = decision
    team.proposals.drop(decision.proposal)
    return decision


def _gone(team: Team, id_: str) -> Outcome:
    state = team.ledger.review
    now = f"proposal {state.pending} is waiting" if team.pending_proposal else "none is waiting"
    if state.decision and state.decision.proposal == id_:
        decided = f"{state.decision.verdict} on {readable_time(state.decision.at)}"
        return outcome.ignored(f"proposal {id_} was {decided}; {now}")
    if id_.isascii() and id_.isdigit() and 0 < int(id_) <= state.proposals:
        return outcome.ignored(f"proposal {id_} is decided already, or too old to be kept; {now}")
    return outcome.rejected(f"data.proposal: there has been no proposal {quoted(id_)}; {now}")


def _refuse(team: Team, task: str, move: Move, when: Moment) -> None:
    team.refusals.put(task, Refusal(move.giver, move.taker, when.now + _REFUSAL_LASTS))
