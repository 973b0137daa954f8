"""Undoing what an event did to tasks. This works out each as it is to be, and `task_life` does the rest."""

from copy import deepcopy
from typing import Any

from scheduler.team.handlers.undo.three_way import Verdict, Versions, put_back_entry
from scheduler.team.life import lessons, task_life
from scheduler.team.life.dependencies import circle_through
from scheduler.team.state.edits import Effect
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import limits
from shared.errors import quoted
from shared.task import OFFSET_NAMES, TaskDetails, prerequisites_of

Tasks = dict[str, Versions[TaskState | None]]
Wanted = list[tuple[str, TaskState | None]]

_DETAILS = [*TaskDetails.model_fields, *OFFSET_NAMES]
_PIN = ["pinned_to", "next", "lifted_pin"]
_DAY = ["day", "passed"]
_ENDING = ["ending", "closed", "ended_serial", "life", "reopened", "parts"]
_WITH_THE_ENDING = ["opened_serial", "credit", "lesson", "learned", "makers", "earlier_makers"]
_HOLDING = ["holder", "in_hand_since", "stretches", "also_with", "returns_to"]  # the plan changes these too
_WORK = [*_HOLDING, "reports", "worked_by", "progress", "reported_complexity", "shared"]
_DECISIONS = [*_PIN, "hold", "declined_by"]
_FORCE_A_MOVE = ["ending", "holder", *_DECISIONS, "type", "after", "checks", "not_by", "requires", *OFFSET_NAMES]
_SAID = ["serial", *_DETAILS, *_DECISIONS, *_ENDING, "reports"]


def versions_of(team: Team, effect: Effect) -> Tasks:
    """A task is one record, whether it is among the open or the finished."""
    tasks: Tasks = {}
    for edit in effect.edits:
        if edit.table in (team.tasks.name, team.finished.name):
            versions = tasks.setdefault(edit.id, Versions(None, None, team.known(edit.id)))
            versions.before = versions.before or team.tasks.decoded(edit.before)
            versions.after = versions.after or team.tasks.decoded(edit.after)
    return tasks


def obstacles(team: Team, tasks: Tasks) -> list[str]:
    """A task's arrival, ending or splitting is undone whole or not at all. Returns what stands in the way, in words."""
    comes_or_goes = any(each.before is None or each.after is None for each in tasks.values())
    found = []
    opened = 0
    for id_, versions in tasks.items():
        ending = _values(versions, ["serial", *_ENDING])
        is_to_change = ending.was_changed and ending.now != ending.before
        if is_to_change and not _values(versions, _must_be_untouched(versions, comes_or_goes)).is_untouched:
            found.append(f"task {quoted(id_)}")
        elif _would_wait_in_a_circle(team, versions):
            found.append(f"what task {quoted(id_)} waits for")
        opened += is_to_change and _is_open(versions.before)
    if len(team.tasks) + opened > limits.OPEN_TASKS and opened:
        found.append(f"the number of open tasks, which is at the limit of {limits.OPEN_TASKS:,}")
    return found


def restored(tasks: Tasks, verdict: Verdict) -> Wanted:
    """Each task that is to change, as it is to be."""
    wanted: Wanted = []
    for id_, versions in tasks.items():
        count = verdict.restored
        if versions.before is None or versions.after is None:
            verdict.restored += (versions.now is None) != (versions.before is None)
            task = versions.before
        elif versions.now is None or versions.now.serial != versions.after.serial:
            continue
        else:
            task = deepcopy(versions.now)
            _restore(Versions(versions.before, versions.after, task), verdict)
        if verdict.restored > count:
            wanted.append((id_, task))
    return wanted


def put_in_place(team: Team, effect: Effect, wanted: Wanted, when: Moment, relearn: bool) -> None:
    pairs = [(team.known(id_), task) for id_, task in wanted]
    for task, restored_task in pairs:
        if relearn and task and restored_task and task.lesson != restored_task.lesson:
            _relearn(team, task, restored_task)
        if restored_task and not restored_task.ending and _may_have_moved(task, restored_task):
            team.put_back[restored_task.id] = effect.assignees.get(restored_task.id)
    task_life.restore(team, pairs, when.at)


def _relearn(team: Team, task: TaskState, wanted: TaskState) -> None:
    """Other tasks have taught the team since, so the evidence cannot simply be put back."""
    if task.life != wanted.life:
        return  # a reopening leaves the evidence alone
    lessons.unlearn(team, task)
    wanted.lesson = None
    if wanted.ending == "completed":
        lessons.learn(team, wanted)


def _may_have_moved(task: TaskState | None, wanted: TaskState) -> bool:
    return task is None or any(getattr(task, name) != getattr(wanted, name) for name in _FORCE_A_MOVE)


def _restore(task: Versions[TaskState], verdict: Verdict) -> None:
    name = f"task {quoted(task.now.id)}"
    stamps = task.of(lambda each: each.stamps)
    kept = len(verdict.kept)
    ending = task.fields(_ENDING)
    if verdict.allows(f"the ending of {name}", ending):
        _restore_ending(task)
    elif ending.is_untouched:
        _restore_work(task, name, verdict)
    elif task.fields(_WORK).was_changed and ending.now != ending.before:
        verdict.kept.append(f"the work on {name}")
    if stamps.of(lambda each: each.get("ending")).is_untouched or ending.was_changed:
        put_back_entry(stamps, "ending")

    checks = task.now.checks
    verdict.restore_each(name, task, _DETAILS, stamps)
    if task.now.checks != checks:
        task.put_back(["makers", "earlier_makers"])
    earlier_makers = task.fields(["earlier_makers"])
    if earlier_makers.was_changed and earlier_makers.is_untouched:
        task.put_back(["earlier_makers"])
        verdict.restored += 1
    verdict.restore_stamped(f"the hold on {name}", task, ["hold"], stamps, "hold")
    is_pin_restored = verdict.restore_stamped(f"the pin of {name}", task, _PIN, stamps, "pin")
    _restore_declines(task, name, verdict)
    if is_pin_restored or task.fields(["pin_declined"]).is_untouched:
        task.now.pin_declined = task.before.pin_declined and task.now.pinned_to in task.now.declined_by
    # A miss goes only with the change that put it there, and a task that has ended since keeps the day that it had.
    is_day_free = len(verdict.kept) == kept and task.now.ending == task.before.ending
    if is_day_free and verdict.allows(f"the due time of {name}", task.fields(_DAY)):
        task.put_back(_DAY)


def _restore_ending(task: Versions[TaskState]) -> None:
    worked_by = task.now.worked_by
    has_other_reports = task.now.reports != task.after.reports
    task.put_back([*_ENDING, *_WORK])
    task.put_back(name for name in _WITH_THE_ENDING if task.fields([name]).was_changed)
    if has_other_reports:
        task.now.worked_by = worked_by
        task.now.reports += 1


def _restore_work(task: Versions[TaskState], name: str, verdict: Verdict) -> None:
    """The plan may have moved it since, which is nobody's word. So this goes by what people have done."""
    work = task.fields(_WORK)
    if not work.was_changed or work.now == work.before:
        return
    is_redirected = not task.fields(_DECISIONS).is_untouched and not task.fields(_HOLDING).is_untouched
    if task.now.reports != task.after.reports or is_redirected:
        is_undone_already = task.before.reports == task.now.reports != task.after.reports
        if not is_undone_already:
            verdict.kept.append(f"the work on {name}")
        return
    verdict.restored += 1
    if task.fields(["holder", "returns_to"]).was_changed:
        task.put_back(_HOLDING)
    task.put_back(field for field in _WORK if task.fields([field]).was_changed)
    put_back_entry(task.of(lambda each: each.stamps), "report")


def _restore_declines(task: Versions[TaskState], name: str, verdict: Verdict) -> None:
    stamps = task.of(lambda each: each.stamps)
    for analyst in sorted({*task.before.declined_by, *task.after.declined_by}):
        aspect = f"declined:{analyst}"
        declined = Versions(*(analyst in each.declined_by for each in (task.before, task.after, task.now)))
        if verdict.allows(f"whether {quoted(analyst)} declines {name}", declined.stamped(stamps, aspect)):
            others = set(task.now.declined_by) - {analyst}
            task.now.declined_by = tuple(sorted(others | {analyst} if declined.before else others))
            put_back_entry(stamps, aspect)


def _must_be_untouched(task: Versions[TaskState | None], comes_or_goes: bool) -> list[str]:
    if comes_or_goes:
        return _SAID
    if _is_open(task.after):  # it is to be closed again
        return ["serial", *_ENDING, *_DECISIONS, "reports"]
    return ["serial", *_ENDING]


def _would_wait_in_a_circle(team: Team, task: Versions[TaskState | None]) -> bool:
    if task.before is None or task.before.ending:
        return False
    known = set(prerequisites_of(task.now)) if task.now else set()
    was_open = _is_open(task.after)
    if was_open and task.after and prerequisites_of(task.before) == prerequisites_of(task.after):
        return False
    prerequisites = {*prerequisites_of(task.before), *(() if was_open else known)}
    return circle_through(team, task.before.id, task.before.part_of, sorted(prerequisites)) is not None


def _values(task: Versions[TaskState | None], names: list[str]) -> Versions[Any]:
    return task.of(lambda each: each and [getattr(each, name) for name in names])


def _is_open(task: TaskState | None) -> bool:
    return task is not None and not task.ending
