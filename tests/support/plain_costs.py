"""The objective recalculated plainly from a problem, as docs/model.md gives it. It shares only the tuned numbers."""

import math
from statistics import NormalDist, fmean

from scheduler.kernel.waiting_costs import WALKED
from scheduler.model.tuning import TUNED
from shared.settings import Settings
from tests.support.builders import HOUR
from tests.support.reference import desks

_WAITS = [TUNED.urgent_wait * TUNED.lesser_wait**band for band in range(3)]


def plain_objective(problem, lists):
    costs = _Costs(problem, lists)
    return sum(map(costs.share, costs.present))


def _time(desk):
    return desk.analyst["available_seconds"]


def _done(desk):
    return sum(map(desk.whole, desk.analyst.get("done", ())))


def _clock(desk, worked, starting=False):
    for begins, ends in desk.analyst.get("breaks", ()):
        if begins < worked or (begins == worked and starting):
            worked += ends - begins
    return worked


def _working_until(desk, time):
    away = sum(max(min(ends, time) - begins, 0) for begins, ends in desk.analyst.get("breaks", ()))
    return min(time - away, _time(desk))


def _missing(seconds, mean, variance):
    return 1 - NormalDist(mean, max(math.sqrt(variance), 1)).cdf(seconds) * (seconds > 0)


def _band(task):
    return 0 if task.get("due_in_seconds", 1) <= 0 else min(task["priority"], 3) - 1


class _Costs:
    def __init__(self, problem, lists):
        self.settings = Settings(**problem["settings"])
        self.types = problem["task_types"]
        self.tasks = problem["tasks"]
        self.team = desks(problem, lists)
        self.present = [desk for desk in self.team.values() if _time(desk) > 0]
        if not self.present:
            return
        longest = max(map(_time, self.present))
        lengths = [min(self.usual(task | {"progress": 0}), longest) for task in self.tasks]
        lengths += [desk.whole(work) for desk in self.team.values() for work in desk.analyst.get("done", ())]
        self.length = fmean(lengths or [1e-9])
        self.shift = max(fmean(min(_done(desk) + _time(desk), 12 * HOUR) for desk in self.present), self.length)
        self.queued = sum(self.usual(task) for desk in self.present for task in desk.tasks)
        self.day = max((self.queued + sum(map(_done, self.present))) / len(self.present), self.length)

    def usual(self, task):
        skilled = [desk for desk in self.present if desk.speed(task)]
        if not skilled:
            return self.types[task["type"]]["mean_seconds"] * task.get("complexity", 1) * (1 - task.get("progress", 0))
        return fmean([desk.left(task) for desk in skilled], list(map(_time, skilled)))

    def share(self, desk):
        settings = self.settings
        is_padded = bool(settings.urgency or settings.balance)
        value = self.padded_utility(desk) if is_padded else desk.log_utility()
        if not desk.tasks and _clock(desk, 0, starting=True) == 0:
            value -= TUNED.idle if is_padded else 20
        fair_share = self.queued * _time(desk) / sum(map(_time, self.present))
        value -= settings.balance * max(1 + (sum(map(desk.left, desk.tasks)) - fair_share) / self.day, 0) ** 2
        value -= sum(self.move(desk, task) for task in desk.tasks)
        value -= self.time_price(desk) * sum(map(desk.left, desk.tasks))
        if settings.urgency or any("due_in_seconds" in task for task in self.tasks):
            value -= self.waiting(desk)
        return value

    def speed(self, desk):
        return fmean([speed for name in self.types if (speed := desk.speed({"type": name}))] or [0])

    def time_price(self, desk):
        people = len(self.present)
        done = sum(map(_done, self.present))
        busy = min(done / (done + people * self.length), 0.95)
        queued = sum(len(each.tasks) for each in self.present)
        coming = busy * min(queued / (1 - busy), sum(map(_time, self.present)) / self.length) / people
        speed = self.speed(desk) / (fmean(map(self.speed, self.present)) or 1)
        return TUNED.crowding * self.settings.urgency * _WAITS[1] / self.shift * coming * speed

    def padded_utility(self, desk):
        by_time = self.settings.averaging == "by_time"
        weights = {"completion": 1, "precision": 1, "preference": 1} | self.settings.weights
        weights |= desk.analyst.get("weights", {})
        total = weights.pop("completion") * sum((desk.log_fits(p) - desk.log_fits(p - 1)) / p for p in range(1, 21))
        padding = max(TUNED.padding * _time(desk) / self.length, 1) * (self.length if by_time else 1)
        own = [*desk.tasks, *desk.analyst.get("done", ())]
        everyones = [(task, self.usual(task)) for task in self.tasks]
        everyones += [
            (work, other.whole(work)) for other in self.team.values() for work in other.analyst.get("done", ())
        ]
        skills = [{"type": name} for name in self.types if desk.speed({"type": name})]
        for name, weight in weights.items():
            sample = [(task, 1) for task in skills] if name == "preference" else everyones
            sizes = [size if by_time else 1 for _, size in sample]
            usual = fmean([desk.score(name, task) for task, _ in sample], sizes) if sample else 0
            sizes = [desk.whole(task) if by_time else 1 for task in own]
            mean = fmean([*(desk.score(name, task) for task in own), usual], [*sizes, padding])
            total += weight * math.log(max(mean, 0.001))
        return total

    def move(self, desk, task):
        home = self.team.get(task.get("assigned_to"))
        moved = home and home is not desk and home.may_take(task) and "pinned_to" not in task
        return self.settings.move_cost * task.get("inertia", 1) * bool(moved)

    def variance(self, task):
        return self.types[task["type"]]["sd_seconds"] ** 2 * (1 - task.get("progress", 0))

    def wait(self, band, seconds, chance_unfinished, work):
        left = _WAITS[band] * TUNED.unfinished_wait + TUNED.unfinished_work * work / self.shift
        return self.settings.urgency * (_WAITS[band] * seconds / self.shift + chance_unfinished * left)

    def waiting(self, desk):
        has_due_time = any(task.get("due_in_seconds", 0) > 0 for task in desk.tasks)
        walked = len(desk.tasks) if has_due_time else WALKED
        cost = worked = variance = 0
        for task in desk.tasks[:walked]:
            cost += self.move(desk, task) * _clock(desk, worked, True) / self.length
            ends = _clock(desk, worked + math.sqrt(variance) / 2 + desk.left(task))
            worked += desk.left(task)
            variance += self.variance(task)
            cost += self.wait(_band(task), ends, _missing(_time(desk), worked, variance), self.usual(task))
            if (due := task.get("due_in_seconds", 0)) > 0:
                doubted = variance + (TUNED.doubt * worked) ** 2
                cost += self.settings.lateness * _missing(_working_until(desk, due), worked, doubted)
        return cost + self.the_rest(desk, desk.tasks[walked:], worked)

    def the_rest(self, desk, tasks, worked):
        moves = sum(self.move(desk, task) for task in tasks)
        cost = moves * _clock(desk, worked, True) / self.length
        for band in range(3):
            if block := [desk.left(task) for task in tasks if _band(task) == band]:
                spread = sum(map(self.variance, desk.tasks)) / sum(map(desk.left, desk.tasks))
                starts = worked + (sum(block) - fmean(block)) / 2
                ends = _clock(desk, starts + math.sqrt(spread * starts) / 2 + fmean(block))
                worked += sum(block)
                unfinished = min(max((worked - _time(desk)) / sum(block), 0), 1)
                cost += len(block) * self.wait(band, ends, unfinished, fmean(block))
        return cost
