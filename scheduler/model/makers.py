"""Who may not do each check of a problem, going by the work that the problem shows as begun."""

from collections import defaultdict
from collections.abc import Sequence

from shared.problem import Task


def makers_by_check(tasks: Sequence[Task]) -> dict[str, tuple[str, ...]]:
    """Those who have begun the task that it checks, what that checks in turn, or another check of that task."""
    checks = [(task, task.checks) for task in tasks if task.checks]
    if not checks:
        return {}
    begun_by = defaultdict(set)
    checked_by = defaultdict(set)  # each with the whole check that they began
    checked = {}
    for task in tasks:
        whole = task.part_of or task.id
        if task.checks:
            checked[task.id] = checked[whole] = task.checks
        if task.assigned_to and (task.started or task.in_hand or task.progress):
            begun_by[task.id].add(task.assigned_to)
            begun_by[whole].add(task.assigned_to)
            checked_by[task.checks].add((task.assigned_to, whole))

    behind: dict[str, set[str]] = {}
    makers = {}
    for task, work in checks:
        on_rivals = {analyst for analyst, whole in checked_by[work] if whole != (task.part_of or task.id)}
        makers[task.id] = tuple(sorted(on_rivals | _all_behind(work, checked, begun_by, behind)))
    return makers


def _all_behind(
    work: str, checked: dict[str, str], begun_by: dict[str, set[str]], known: dict[str, set[str]]
) -> set[str]:
    """Not recursive, since a chain of checks may be of any length."""
    chain = []
    at: str | None = work
    while at is not None and at not in known:
        known[at] = set()
        chain.append(at)
        at = checked.get(at)
    for id_ in reversed(chain):
        known[id_] = begun_by.get(id_, set()) | known.get(checked.get(id_, ""), set())
    return known[work]
