"""Undoing what an event did to the team's configuration, its funds and its proposals."""

from copy import deepcopy

from scheduler.team.handlers.configuration import set_settings
from scheduler.team.handlers.undo.three_way import Verdict, Versions, versions_in
from scheduler.team.life import fund_day
from scheduler.team.life.lessons import forget_efficiencies, forget_type
from scheduler.team.state.edits import Effect
from scheduler.team.state.records import GroupState, PendingProposal
from scheduler.team.state.team import ONLY, Team
from shared.errors import quoted
from shared.settings import Settings


def restore_configuration(team: Team, effect: Effect, verdict: Verdict) -> None:
    for versions in versions_in(effect, team.configurations).values():
        assert versions.before is not None
        assert versions.after is not None
        configuration = Versions(versions.before, versions.after, team.configuration)
        stamps = configuration.of(lambda each: each.stamps)
        settings = Versions(versions.before.settings, versions.after.settings, deepcopy(team.settings))
        verdict.restore_each("the team", settings, Settings.model_fields, stamps)
        set_settings(team, settings.now)
        types = configuration.of(lambda each: each.task_types)
        for name in verdict.restore_entries("type", "the team", types, stamps):
            forget_type(team, name)
            if name not in types.now:
                for analyst in team.analyst_evidence:
                    forget_efficiencies(team, analyst, {name})
        team.configurations.touch(ONLY)


def restore_groups(team: Team, effect: Effect, verdict: Verdict) -> bool:
    """False if a fund's day or its removal must stay, and so must what came of that for its tasks."""
    removals = versions_in(effect, team.removed_groups)
    for id_, removal in removals.items():
        if removal.after:
            if not verdict.allows(f"whether group {quoted(id_)} is removed", removal):
                return False
            team.removed_groups.drop(id_)
    for id_, group in versions_in(effect, team.groups).items():
        if group.after is None:
            team.groups.put_or_drop(id_, group.before)
        elif group.now is None:
            if group.before:
                verdict.kept.append(f"group {quoted(id_)}, which is removed")
            return False
        elif group.before is None and group.is_untouched:
            fund_day.restore_day(team, group.now.day, None)
            team.groups.drop(id_)
            team.removed_groups.put_or_drop(id_, removals[id_].before if id_ in removals else None)
            verdict.restored += 1
        elif not _restore_group(team, id_, Versions(group.before or GroupState(), group.after, group.now), verdict):
            return False
    return True


def _restore_group(team: Team, id_: str, group: Versions[GroupState], verdict: Verdict) -> bool:
    name = f"group {quoted(id_)}"
    stamps = group.of(lambda each: each.stamps)
    verdict.restore_each(name, group, ["name", "owners", "requires", "protected"], stamps)
    team.groups.touch(id_)
    day = group.now.day
    if not verdict.restore_stamped(f"the cut-off of {name}", group, ["day"], stamps, "due"):
        return False
    fund_day.restore_day(team, day, group.now.day)
    return True


def restore_proposals(team: Team, effect: Effect, verdict: Verdict) -> None:
    """A proposal that was decided waits again."""
    refusals = versions_in(effect, team.refusals)
    for id_, proposal in versions_in(effect, team.proposals).items():
        if proposal.before is None or not verdict.allows(f"proposal {id_}", proposal):
            continue
        team.proposals.put(id_, proposal.before)
        review = team.ledger.review
        review.pending = id_
        if review.decision and review.decision.proposal == id_:
            review.decision = None
        for task, refusal in refusals.items():
            if refusal.is_untouched:
                team.refusals.put_or_drop(task, refusal.before)
        _move_back(team, proposal.before, set(refusals), verdict)


def _move_back(team: Team, proposal: PendingProposal, refused: set[str], verdict: Verdict) -> None:
    for id_, move in proposal.moves.items():
        if id_ in refused:
            continue
        task = team.tasks.get(id_)
        if task and not task.holder and team.assignee.get(id_) in (move.giver, move.taker):
            team.put_back[id_] = move.giver
        else:
            verdict.kept.append(f"who has task {quoted(id_)}")
