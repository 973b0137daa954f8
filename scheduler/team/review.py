"""Review: holding changes back as a proposal, and carrying out what a manager decides."""

from scheduler.kernel.layout import NOBODY
from scheduler.model.instance import Instance
from scheduler.model.warning_messages import proposal_overtaken
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.planning import Plans
from scheduler.team.state.ledger import Decision
from scheduler.team.state.records import Move, PendingProposal
from scheduler.team.state.team import Team
from shared.plan import PlanWarning
from shared.revision import Cause
from shared.units import MINUTE

_NOTICE_LASTS = 10 * MINUTE
PROPOSALS_KEPT = 200
MOVES_KEPT = 200_000  # in all of them together


def make_approved_moves(team: Team, instance: Instance) -> list[Decision]:
    """Make the taker of each move that is still valid its task's incumbent, and note those that are not."""
    approvals = team.approvals
    team.approvals = []
    for decision, moves in approvals:
        for task, move in moves.items():
            t = instance.task_index.get(task)
            if t is not None and team.assignee.get(task) == move.taker:
                decision.applied += 1
            elif t is not None and _is_still_valid(team, instance, t, move):
                instance.incumbents[t] = instance.staff.index[move.taker]
                decision.applied += 1
            else:
                decision.skipped.append(task)
    if approvals:
        instance.screen()  # approved work may push out work that was kept only until then
    return [approval.decision for approval in approvals]


def put_back(team: Team, instance: Instance) -> None:
    """Return what an undone event moved to the queue that it was in, if it can still be there."""
    for task, analyst in team.put_back.items():
        t = instance.task_index.get(task)
        if t is None or not instance.movable[t]:
            continue
        row = instance.staff.index.get(analyst or "", NOBODY)
        if analyst is None or row in instance.able(t):
            instance.incumbents[t] = row
    if team.put_back:
        instance.screen()


def propose(team: Team, plans: Plans, cause: Cause) -> None:
    """Record what waits for review. Overtaken proposals are kept, since a manager may be looking at one."""
    state = team.ledger.review
    moves = _moves_to_propose(team, plans)
    pending = team.pending_proposal
    if not moves:
        state.pending = None
    elif pending is None or pending.moves != moves:
        state.proposals += 1
        state.pending = str(state.proposals)
        team.proposals.put(state.pending, PendingProposal(moves, cause))
        _drop_oldest_proposals(team)


def review_warnings(mirror: Mirror, now: float) -> list[PlanWarning]:
    decision = mirror.team.ledger.review.decision
    if not decision or not decision.skipped or now >= decision.at + _NOTICE_LASTS:
        return []
    return [proposal_overtaken(decision.proposal, decision.applied, decision.skipped, mirror.group_of)]


def _is_still_valid(team: Team, instance: Instance, t: int, move: Move) -> bool:
    task = instance.task_ids[t]
    if task in team.refusals or team.assignee.get(task) not in (move.giver, None):
        return False
    taker = instance.staff.index.get(move.taker, NOBODY)
    if taker in instance.rivals.analysts_with_a_rival(t, instance.incumbents):
        return False  # by another approval in this batch, which the bars know nothing of
    return bool(instance.movable[t]) and taker in instance.able(t)


def _moves_to_propose(team: Team, plans: Plans) -> dict[str, Move]:
    if plans.wanted is plans.publishable:
        return {}
    instance = plans.wanted.instance
    takers = instance.differences(plans.wanted.assignees, plans.publishable.assignees)
    givers = instance.differences(plans.publishable.assignees, plans.wanted.assignees)
    return {task: Move(givers.get(task), taker) for task, taker in takers.items() if task not in team.refusals}


def _drop_oldest_proposals(team: Team) -> None:
    moves = 0
    for newer, id_ in enumerate(sorted(team.proposals, key=int, reverse=True)):
        moves += len(team.proposals[id_].moves)
        if moves > MOVES_KEPT or newer >= PROPOSALS_KEPT:
            team.proposals.drop(id_)
