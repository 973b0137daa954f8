"""A plan as a spreadsheet or a picture."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scheduler.model.shifts import windows_around
from shared.plan import Plan
from shared.problem import Problem
from shared.units import HOUR
from worker.files.output.figures import figure_at
from worker.files.output.spreadsheets import write_out

_HEADER = (
    "analyst", "position", "task", "title", "type", "priority", "start_seconds", "end_seconds", "probability",
    "on_time_probability", "deferred", "offered_to",
)  # fmt: skip
_COLOURS = ("#f4a582", "#92c5de", "#d9d9d9")


def write_plan(problem: Problem, plan: Plan, path: Path) -> None:
    write_out(path, _rows(problem, plan), "Plan", json.dumps(plan.model_dump(mode="json")))


def _rows(problem: Problem, plan: Plan) -> Iterator[tuple[Any, ...]]:
    facts = {task.id: (task.id, task.title, task.type, task.priority) for task in problem.tasks}
    yield _HEADER
    for queue in plan.analysts:
        for position, task in enumerate(queue.tasks, start=1):
            chances = (None if p is None else round(p, 3) for p in (task.probability, task.on_time_probability))
            yield (
                queue.id,
                position,
                *facts[task.id],
                round(task.start_seconds),
                round(task.end_seconds),
                *chances,
                None,
                None,
            )
    for deferred in plan.deferred:
        yield None, None, *facts[deferred.id], None, None, None, None, deferred.reason, deferred.offered_to


def draw_schedule(problem: Problem, plan: Plan, path: Path) -> None:
    from matplotlib.patches import Patch

    priority = {task.id: task.priority for task in problem.tasks}
    rows = len(plan.analysts)
    longest = max((task.end_seconds for queue in plan.analysts for task in queue.tasks), default=1)
    with figure_at(path, 12, min(1.4 + 0.4 * rows, 100)) as figure:
        axes = figure.subplots()
        for row, (analyst, queue) in enumerate(zip(problem.analysts, plan.analysts, strict=True)):
            spans = [
                (task.start_seconds / HOUR, (task.end_seconds - task.start_seconds) / HOUR) for task in queue.tasks
            ]
            colours = [_COLOURS[min(priority[task.id], 3) - 1] for task in queue.tasks]
            axes.broken_barh(spans, (row - 0.4, 0.8), facecolors=colours, edgecolor="white")
            pauses = [(start / HOUR, (end - start) / HOUR) for start, end in analyst.breaks]
            axes.broken_barh(pauses, (row - 0.4, 0.8), facecolors="none", hatch="///", edgecolor="grey", linewidth=0)
            shift_end = max((end for _, end in windows_around(analyst.available_seconds, analyst.breaks)), default=0)
            axes.vlines(shift_end / HOUR, row - 0.5, row + 0.5, color="black")
            for task, (start, width) in zip(queue.tasks, spans, strict=True):
                if rows <= 100 and (room := int(150 * width * HOUR / longest)) >= 2:
                    axes.text(start + width / 2, row, task.id[-room:], ha="center", va="center", fontsize=7)
        axes.set(yticks=range(rows), yticklabels=[queue.id[:40] for queue in plan.analysts], ylim=(rows - 0.4, -0.6))
        axes.set(xlabel=f"Hours from now. A black line ends each shift. {len(plan.deferred)} deferred.", xlim=(0, None))
        labels = ("Priority 1", "Priority 2", "Priority 3 and below")
        figure.legend(
            handles=[Patch(color=c, label=s) for c, s in zip(_COLOURS, labels, strict=True)],
            loc="outside upper right",
            ncols=3,
        )
