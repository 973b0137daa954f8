"""Random histories and problems with extreme values in them, through the step and all that the main routes build."""

import copy
import json
import random
import re
from collections import defaultdict
from datetime import datetime
from zoneinfo import ZoneInfo

from pydantic_core import to_json

from scheduler import solve
from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.plan_chances import with_chances
from scheduler.forecast.shift_forecast import ShiftForecast, forecast_of, sample_forecast
from scheduler.pages.analyst_desk import Desks
from scheduler.pages.manager_board import board_of, skip_to_next_shift
from scheduler.pages.team_setup import setup_of, week_of
from scheduler.previews.advice import advice_for
from scheduler.previews.alternatives import alternatives
from scheduler.previews.proposal_gain import proposal_of
from scheduler.reports.day_report import report_of
from scheduler.reports.present import Facts, present_of
from scheduler.reports.trends import trends_of
from scheduler.search.budget import Budget
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import learned_by, problem_of, published_plan
from scheduler.team.live_search import search_team
from scheduler.team.state.facts import Attendance, FundDay, Life
from scheduler.team.state.team import Team
from scheduler.team.step import step
from shared import limits
from shared.board import Wanted
from shared.errors import BadInput, validated
from shared.events import parse_event
from shared.problem import Problem
from shared.settings import Settings
from shared.units import DAY, HOUR
from tests.support.builders import MORNING, arrived, at, cut_off, event, progressed
from tests.support.histories import any_event, opening
from worker.store.history.trail import rows_of

# The ends of the ranges, where a fault is likeliest, and values past them.
_NUMBERS = (
    *(0, 5e-324, 1e-200, 1e-9, 1 - 1e-16, 1, 5, -1, 1e300, 10**30, -limits.SECONDS),
    *(limits.LEAST_AMOUNT, limits.LEAST_MEAN_SECONDS, limits.AMOUNT, limits.MEAN_SECONDS, limits.SECONDS) * 2,
)
_TIMES = (
    *("1970-01-01T00:00:00Z", "1970-01-01T00:00:00+23:59", "8999-12-31T23:59:59-23:59", "8999-01-01T00:00:00Z"),
    *("2300-01-01T00:00:00Z", "9999-12-31T23:59:59-14:00", "0001-01-01T00:00:00Z", at(1e-9), at(0)),
)
_OTHERS = (None, True, "", "x" * limits.ID_CHARACTERS, "\0", "t", "a", [], {}, [[]], 1.5, "24:00", "Pacific/Kiritimati")
_SETTINGS = [
    name for name, field in Settings.model_fields.items() if field.annotation is float and name != "search_seconds"
]
_EVENTS = 25
_ZONE = ZoneInfo("Pacific/Kiritimati")


def _places(value):
    for key, item in enumerate(value) if isinstance(value, list) else value.items():
        if isinstance(item, dict | list):
            yield from _places(item)
        yield value, key


def _spoiled(chance, document):
    document = copy.deepcopy(document)
    places = list(_places(document))
    numbers = [(parent, key) for parent, key in places if type(parent[key]) in (int, float)]
    times = [(parent, key) for parent, key in places if re.match(r"\d{4}-", str(parent[key]))]
    choices = [(numbers, _NUMBERS)] * 8 + [(times, _TIMES)] * 3 + [(places, _OTHERS)]
    among, values = chance.choice([choice for choice in choices if choice[0]])
    parent, key = chance.choice(among)
    parent[key] = chance.choice(values)
    return document


def _with_numbers(chance, hours):
    """Those that a usual history leaves at their defaults."""
    task = chance.choice("tuvwxyz")
    analyst = chance.choice("abc")
    weights = {chance.choice(["completion", "precision", "preference", "own"]): 1}
    figures = {"mean_seconds": 900, "sd_seconds": 60, "precision": 0.5}
    return chance.choice(
        [
            event("team.configured", hours, task_types={chance.choice(["check", "short"]): figures}),
            event("team.configured", hours, settings={chance.choice(_SETTINGS): 1}),
            event("team.configured", hours, settings={"weights": weights, "averaging": "by_time", "review": "moves"}),
            event("analyst.updated", hours, id=analyst, default_efficiency=1, weights=weights),
            event("task.updated", hours, id=task, complexity=1, scores={"own": 1}, not_before=at(hours)),
            arrived(task, hours, complexity=1, progress=0.5, group="F", due=at(hours + 2)),
            progressed(task, analyst, 0.5, hours, remaining_seconds=60),
            event("task.completed", hours, id=task, analyst=analyst, spent_seconds=600),
        ]
    )


def _hours_apart(seed):
    """Some run into a second day, when the forecast has an earlier one to go by."""
    return 1 / 8 if seed % 4 < 2 else 1.15


def spoiled_history(seed):
    chance = random.Random(seed)
    events = [*opening(), cut_off("F", 4), arrived("f", group="F"), arrived("g", group="F", checks="f")]
    if seed % 2:
        events[0]["data"]["settings"]["clock"] = "wall"
    for number in range(_EVENTS):
        hours = number * _hours_apart(seed)
        if chance.random() < 0.5:
            events.append(_spoiled(chance, _with_numbers(chance, hours)))
        elif chance.random() < 0.5:
            events.append(_spoiled(chance, any_event(chance, hours)))
        else:
            events.append(any_event(chance, hours))
    raws = [json.dumps(each | {"id": str(number)}).encode() for number, each in enumerate(events)]
    cut = chance.randrange(len(raws[-1]))
    return [*raws, raws[-1][:cut] + chance.randbytes(1) + raws[-1][cut + chance.randrange(3) :]]


def _documents(mirror, facts):
    team = mirror.team
    now = team.now
    yield with_chances(published_plan(mirror, now), ShiftForecast(mirror, now))
    yield Problem.model_validate_json(problem_of(mirror, now).model_dump_json(exclude_none=True))
    yield from (board_of(mirror, now, Wanted()), forecast_of(mirror, now), groups_of(ShiftForecast(mirror, now)))
    yield from (proposal_of(mirror, now), learned_by(team), setup_of(team), week_of(team, (now, now + 7 * DAY)))
    yield from map(Desks(mirror, now).of, team.analysts)
    if team.queues:
        sample_forecast(mirror, now)
    known = Facts(facts[Life], facts[Attendance], [], facts[FundDay])
    yield report_of(present_of(team, now), known, datetime.fromtimestamp(now, _ZONE).date(), _ZONE)
    yield trends_of(present_of(team, now), known, 2, ZoneInfo("UTC"))


def _previews(team):
    later = Mirror(team.copy())
    yield board_of(later, skip_to_next_shift(later, team.now), Wanted(next_shift=True))
    if team.tasks:
        yield alternatives(Mirror(team.copy()), team.now, min(team.tasks), None)
    if "F" in team.groups:
        yield advice_for(Mirror(team.copy()), team.now, "F")


def _check_finite(documents):
    for document in documents:
        assert not re.search(r"\b(nan|inf)\b", repr(document)), repr(document)[:3000]
        to_json(document)


def history_case(seed):
    mirror = Mirror(Team())
    facts = defaultdict(list)
    raws = spoiled_history(seed)
    refused = 0

    def take(events, wall, found=None):
        taken = step(mirror, events, wall, found)
        rows_of(mirror.team, taken, taken.revision and taken.revision.model_dump_json())
        for fact in taken.facts:
            facts[type(fact)].append(fact)

    for number, raw in enumerate(raws, start=1):
        wall = MORNING.timestamp() + max(number + _EVENTS + 1 - len(raws), 0) * _hours_apart(seed) * HOUR
        try:
            parsed = parse_event(raw, wall)
        except BadInput:
            refused += 1
        else:
            take([parsed], wall)
        if request := mirror.team.ledger.search.request:
            take([], wall, search_team(mirror, request, Budget(0, generations=1)))
        if (len(raws) - number) % 15 == 0:
            _check_finite(_documents(mirror, facts))
    _check_finite(_previews(mirror.team))  # these also store each record and read it back
    return "some refused" if refused else "all taken"


def problem_case(seed):
    chance = random.Random(seed)
    mirror = Mirror(Team())
    events = [*opening(), cut_off("F", 4), arrived("f", group="F"), *(any_event(chance, 1) for _ in range(15))]
    step(mirror, [parse_event(json.dumps(each).encode()) for each in events], MORNING.timestamp())
    document = problem_of(mirror, mirror.team.now).model_dump(mode="json", exclude_none=True)
    for _ in range(30):
        spoiled = _spoiled(chance, document)
        try:
            validated(Problem, spoiled)
        except BadInput:
            continue
        document = spoiled
    _check_finite([solve(document, generations=1)])
    return "solved"
