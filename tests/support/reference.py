"""The model recalculated plainly from documents, sharing no code with the kernel."""

import math

import numpy as np
import pytest
from scipy.special import log_ndtr

from tests.support.builders import assignees, by_id, deferred, queues


class Desk:
    """One analyst and their queue."""

    def __init__(self, problem, analyst, tasks):
        self.types = problem["task_types"]
        self.settings = problem.get("settings", {})
        self.analyst = analyst
        self.tasks = tasks

    def speed(self, task):
        return self.analyst.get("efficiency", {}).get(task["type"], self.analyst.get("default_efficiency", 1))

    def may_take(self, task):
        is_barred = self.analyst["id"] in task.get("excluded", ()) or task.get("not_ready")
        return self.analyst["available_seconds"] > 0 and self.speed(task) > 0 and not is_barred

    def whole(self, task):
        return self.types[task["type"]]["mean_seconds"] * task.get("complexity", 1) / (self.speed(task) or 1)

    def left(self, task):
        return self.whole(task) * (1 - task.get("progress", 0))

    def variance(self, task):
        return self.types[task["type"]]["sd_seconds"] ** 2 * (1 - task.get("progress", 0)) * task.get("share", 1)

    def log_fits(self, priority):
        tasks = [task for task in self.tasks if urgency(task) <= priority]
        variance = sum(map(self.variance, tasks))
        slack = self.analyst["available_seconds"] - sum(map(self.left, tasks))
        return log_ndtr(slack / max(math.sqrt(variance), 1)) if tasks else 0

    def score(self, name, task):
        ratings = dict.fromkeys(self.types, 3) | self.analyst.get("preference", {})
        precision = task.get("precision")
        return {
            "preference": ratings[task["type"]] / max(ratings[kind] for kind in self.types),
            "precision": self.types[task["type"]].get("precision", 0.5) if precision is None else precision,
        }.get(name, task.get("scores", {}).get(name, 0.5))

    def log_utility(self):
        weights = {"completion": 1, "precision": 1, "preference": 1}
        weights |= self.settings.get("weights", {}) | self.analyst.get("weights", {})
        logs = {"completion": sum((self.log_fits(p) - self.log_fits(p - 1)) / p for p in range(1, 21))}
        if day := [*self.tasks, *self.analyst.get("done", ())]:
            sizes = list(map(self.whole, day)) if self.settings.get("averaging") == "by_time" else None
            for name in weights.keys() - {"completion"}:
                logs[name] = math.log(max(np.average([self.score(name, t) for t in day], weights=sizes), 0.001))
        return sum(weights[name] * log for name, log in logs.items())


def urgency(task):
    return 1 if task.get("in_hand") else task.get("priority", 2)


def desks(problem, lists):
    tasks = by_id(problem["tasks"])
    return {a["id"]: Desk(problem, a, [tasks[t] for t in lists.get(a["id"], ())]) for a in problem["analysts"]}


def log_utility(problem, lists):
    return sum(desk.log_utility() for desk in desks(problem, lists).values() if desk.analyst["available_seconds"] > 0)


def assert_valid(problem, plan):
    lists = queues(plan)
    assignee = assignees(plan)
    listed = [*(task for tasks in lists.values() for task in tasks), *deferred(plan)]
    assert sorted(listed) == sorted(task["id"] for task in problem["tasks"])
    team = desks(problem, lists)
    for desk in team.values():
        assert all(map(desk.may_take, desk.tasks))
        fixed = [t for t in desk.tasks if t.get("in_hand") or (t.get("due_in_seconds") is None and not t.get("next"))]
        ranks = [(urgency(task), not task.get("in_hand")) for task in fixed]
        assert ranks == sorted(ranks)
    for task in problem["tasks"]:
        begun = task.get("progress") or task.get("in_hand") or task.get("started")
        keeper = task.get("pinned_to") or (task.get("assigned_to") if begun else None)
        if keeper in team and task["type"] in problem["task_types"] and team[keeper].may_take(task):
            assert assignee.get(task["id"]) == keeper
        elif task.get("pinned_to"):
            assert task["id"] not in assignee
    if not any("incident" in task for task in problem["tasks"]):  # the paper has no repeats
        assert plan["score"]["log_utility"] == pytest.approx(log_utility(problem, lists), rel=1e-7, abs=1e-6)


def folded(revisions):
    """The queues and deferrals that a reader has after these revisions, whose numbers skip only at a recovery."""
    for before, revision in zip([{"revision": 0}, *revisions], revisions, strict=False):
        assert revision["revision"] == before["revision"] + 1 or revision["cause"] == "recovery"
    lists = {}
    put_off = {}
    assignee = {}
    for revision in revisions:
        lists |= revision["queues"]
        put_off |= revision["deferred"]
        for change in revision["changes"]:
            assert assignee.get(change["task"]) == change["from"]
            assignee[change["task"]] = change["to"]
    assert {t: a for t, a in assignee.items() if a} == {t: a for a, tasks in lists.items() for t in tasks}
    return {a: tasks for a, tasks in lists.items() if tasks}, {t: why["reason"] for t, why in put_off.items() if why}


def assert_folds_to(revisions, plan):
    assert folded([r for r in revisions if r["revision"] <= plan["revision"]]) == (queues(plan), deferred(plan))
