"""Random histories of a small team, with every kind of event that a person or a tool sends."""

import os

from tests.support.builders import arrived, at, configured, event, pattern, shift, span

SEEDS = range(int(os.environ.get("TEST_SEEDS", "8")))
PEOPLE = ("a", "b", "c")
TASKS = ("t", "u", "v", "w", "x", "y")
GROUPS = ("F", "G")
EVERY_DAY = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def opening():
    week = {day: [["08:00", "18:00"]] for day in EVERY_DAY}
    people = [pattern("a", week), shift("b", (0, 9), (24, 33)), span("c", (0, 48), (0, 20))]
    return [configured(learning=True), *people, *(arrived(task) for task in TASKS[:3])]


def any_event(chance, hours):
    """Many are ignored or rejected, as people's are."""
    task = chance.choice([*TASKS, *TASKS, "t.1", "t.2", "u.1"])
    analyst = chance.choice([*PEOPLE, *PEOPLE, "d"])
    group = chance.choice(GROUPS)
    start = round(hours + chance.uniform(-6, 3), 1)
    end = start + chance.choice([1, 4, 20])

    def some_of(**fields):
        return dict(chance.sample(sorted(fields.items()), chance.randint(1, 2)))

    details = some_of(
        priority=chance.randint(1, 3),
        title=chance.choice(["One", "Two"]),
        type=chance.choice(["check", "short"]),
        due=at(end),
        group=group,
        checks=chance.choice(TASKS),
        after=[chance.choice(TASKS)],
        not_by=[analyst],
        requires=["senior"],
        scores={"precision": chance.choice([0.2, 0.9])},
    )
    verdict = some_of(analyst=analyst, spent_seconds=chance.randint(60, 9000), true_error=chance.random() < 0.5)
    profile = some_of(
        name=chance.choice(["Ann", "Bo"]),
        efficiency={"check": chance.choice([0, 0.5, 2])},
        default_efficiency=chance.choice([1, 1.5]),
        preference={"short": chance.randint(1, 5)},
        qualifications={"senior": chance.choice([None, False])},
    )
    short = chance.choice([None, {"mean_seconds": chance.randint(300, 900), "sd_seconds": 60}])
    week = {day: [[f"{chance.randint(6, 11):02}:00", "17:00"]] for day in EVERY_DAY}
    window = [{"start": at(start), "end": at(start + 1)}]
    kinds = [
        (4, "task.arrived", {"id": chance.choice(TASKS), "type": "check"} | details),
        (3, "task.updated", {"id": task} | details),
        (1, "task.updated", {"id": task} | some_of(due=None, group=None, checks=None, after=None, requires=None)),
        (4, "task.progressed", {"id": task, "analyst": analyst, "progress": chance.choice([0, 0.4, 1])}),
        (5, "task.completed", {"id": task} | verdict),
        (1, "task.cancelled", {"id": task}),
        (3, "task.reopened", {"id": task}),
        (3, "task.reopened", {"id": task, "analyst": analyst}),
        (1, "task.reopened", {"id": chance.choice("tu"), "rejoin": True}),
        (1, "task.split", {"id": chance.choice("tu"), "parts": 2}),
        (1, "task.held", {"id": task} | some_of(reason="Custodian", until=at(hours + 2))),
        (1, "task.resumed", {"id": task}),
        (2, "task.pinned", {"id": task, "analyst": analyst, "next": chance.random() < 0.3}),
        (1, "task.unpinned", {"id": task}),
        (1, "task.declined", {"id": task, "analyst": analyst, "withdrawn": chance.random() < 0.3}),
        (3, "group.updated", {"id": group, "due": chance.choice([at(end), at(end), None])}),
        (1, "group.updated", {"id": group} | some_of(name="Bond", owners=[analyst], requires=["senior"])),
        (0.5, "group.removed", {"id": group}),
        (2, "analyst.updated", {"id": analyst} | profile),
        (0.5, "analyst.removed", {"id": analyst}),
        (1, "analyst.absent", {"id": analyst} | some_of(until=at(end), **{"from": at(start)})),
        (1, "analyst.returned", {"id": analyst, "from": at(start + 0.5)}),
        (1, "analyst.availability_changed", {"id": analyst, "from": at(start), "until": at(end), "windows": window}),
        (0.5, "analyst.availability_changed", {"id": analyst, "windows": [{"start": at(start), "end": at(end + 9)}]}),
        (0.5, "analyst.pattern_changed", {"id": analyst, "timezone": "UTC", "week": week}),
        (0.5, "team.configured", {"task_types": {"short": short}}),
        (0.5, "team.configured", {"settings": some_of(move_cost=chance.random(), weights={"precision": 2})}),
    ]
    [(_, kind, data)] = chance.choices(kinds, [weight for weight, _, _ in kinds])
    return event(kind, hours, **data)
