"""Undoing what an event did to analysts: their joining or leaving, their profile and their hours."""

from bisect import bisect_right
from copy import deepcopy
from itertools import pairwise

from scheduler.model.shifts import Span, merged
from scheduler.team import attendance
from scheduler.team.handlers.undo.three_way import Verdict, Versions, put_back_entry, versions_in
from scheduler.team.life import task_life
from scheduler.team.life.lessons import forget_efficiencies
from scheduler.team.state.edits import Effect
from scheduler.team.state.layered_hours import Absence, Hours, Stated
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import AnalystState, Departure
from scheduler.team.state.team import Team
from shared import limits
from shared.errors import quoted
from shared.problem import Profile

_PROFILE = [name for name in Profile.model_fields if name != "id"]
_SAID = ["profile", "hours", "stamps"]


def restore(team: Team, effect: Effect, verdict: Verdict, when: Moment) -> bool:
    """False if someone's joining or leaving must stay, and so must what came of it."""
    departures = versions_in(effect, team.departed)
    for id_, analyst in versions_in(effect, team.analysts).items():
        departure = departures.get(id_) or Versions(None, None, team.departed.get(id_))
        if analyst.before and analyst.after:
            if analyst.now:
                _restore_changes(team, Versions(analyst.before, analyst.after, analyst.now), verdict)
            else:
                verdict.kept.append(f"analyst {quoted(id_)}, who has left")
        elif analyst.after:
            if not _take_off(team, id_, analyst, departure, verdict, when):
                return False
        elif analyst.before and not _bring_back(team, analyst.before, departure, verdict):
            return False
    return True


def _take_off(
    team: Team,
    id_: str,
    analyst: Versions[AnalystState | None],
    departure: Versions[Departure | None],
    verdict: Verdict,
    when: Moment,
) -> bool:
    """They leave no trace, so a corrected rota can bring them in."""
    if analyst.now is None or analyst.after is None:
        return False
    has_worked = id_ in team.hands or team.done_by.get(id_) or id_ in team.analyst_evidence
    if has_worked or not Versions(analyst.after, analyst.after, analyst.now).fields(_SAID).is_untouched:
        verdict.kept.append(f"analyst {quoted(id_)}")
        return False
    attendance.count(team, analyst.now, max(analyst.after.counted_until, analyst.after.past.since), when.now)
    team.analysts.drop(id_)
    if departure.before:
        team.departed.put(id_, departure.before)
        task_life.release_from(team, id_, when.at)
    verdict.restored += 1
    return True


def _bring_back(team: Team, analyst: AnalystState, departure: Versions[Departure | None], verdict: Verdict) -> bool:
    id_ = analyst.profile.id
    if len(team.analysts) >= limits.ANALYSTS and id_ not in team.analysts:
        verdict.kept.append(f"the number of analysts, which is at the limit of {limits.ANALYSTS:,}")
        return False
    if id_ in team.analysts and team.analysts[id_].stamps != analyst.stamps:
        verdict.kept.append(f"analyst {quoted(id_)}, who is back")
    if not verdict.allows(f"whether {quoted(id_)} is on the team", departure):
        return False
    assert departure.after is not None
    attendance.count_again_from(analyst, departure.after.at)
    team.departed.drop(id_)
    team.analysts.put(id_, analyst)
    verdict.notes.append("any link or token that they had has ended, so invite them again")
    return True


def _restore_changes(team: Team, analyst: Versions[AnalystState], verdict: Verdict) -> None:
    id_ = analyst.now.profile.id
    name = f"analyst {quoted(id_)}"
    stamps = analyst.of(lambda each: each.stamps)
    profile = analyst.now.profile
    analyst.now.profile = deepcopy(profile)
    verdict.restore_each(name, analyst.of(lambda each: each.profile), _PROFILE, stamps)
    types = team.configuration.task_types
    changed = {each for each in types if analyst.now.profile.efficiency_at(each) != profile.efficiency_at(each)}
    forget_efficiencies(team, id_, changed)
    if stamps.of(lambda each: each.get("membership")).is_untouched:
        put_back_entry(stamps, "membership")

    hours = analyst.of(lambda each: each.hours)
    if hours.was_changed or stamps.was_changed:
        verdict.restore_stamped(f"the usual week of {name}", hours, ["pattern"], stamps, "pattern")
        verdict.restore_stamped(f"the hours of {name}", hours, ["unspanned"], stamps, "windows")
        _restore_spans(hours, name, verdict)
        _restore_absences(hours, name, verdict)
        if analyst.fields(["past"]).is_untouched:
            analyst.put_back(["past"])
        attendance.count_again_from(analyst.now, analyst.after.counted_until)
    team.analysts.touch(id_)


def _restore_absences(hours: Versions[Hours], name: str, verdict: Verdict) -> None:
    """Those that begin at the same time are one matter: a return, or the same absence sent again, changes them."""
    if hours.fields(["absences"]).was_changed:
        absences = hours.now.absences
        for start in sorted({absence.start for absence in (*hours.before.absences, *hours.after.absences)}):
            alike = _starting_at(hours, start)
            if verdict.allows(f"an absence of {name}", alike):
                absences = [*(absence for absence in absences if absence.start != start), *alike.before]
        hours.now.absences = hours.before.absences if hours.fields(["absences"]).is_untouched else absences
    for back in hours.after.returns[len(hours.before.returns) :]:
        if hours.now.returns.count(back) > hours.before.returns.count(back):
            hours.now.returns.remove(back)
            verdict.restored += 1


def _starting_at(hours: Versions[Hours], start: float) -> Versions[list[Absence]]:
    return hours.of(lambda each: [absence for absence in each.absences if absence.start == start])


def _restore_spans(hours: Versions[Hours], name: str, verdict: Verdict) -> None:
    """Stretch by stretch, since someone may have set a day of the same week since."""
    stated = hours.of(lambda each: each.stated)
    if not stated.was_changed:
        return
    bounds = sorted({time for each in (*stated.before, *stated.after, *stated.now) for time in (each.start, each.end)})
    pieces: list[Stated] = []
    for span in pairwise(bounds):
        versions = Versions(*(_part(each, span) for each in (stated.before, stated.after, stated.now)))
        piece = versions.before if verdict.allows(f"some hours of {name}", versions) else versions.now
        if piece and pieces and (pieces[-1].end, pieces[-1].stamp) == (piece.start, piece.stamp):
            last = pieces.pop()
            piece = Stated(last.start, piece.end, merged([*last.windows, *piece.windows]), piece.stamp)
        if piece:
            pieces.append(piece)
    hours.now.stated = stated.before if stated.is_untouched else pieces


def _part(statements: list[Stated], span: Span) -> Stated | None:
    place = bisect_right(statements, span[0], key=lambda stated: stated.start) - 1
    if place < 0 or statements[place].end <= span[0]:
        return None
    return statements[place].part(span)
