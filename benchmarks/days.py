"""Whole days against shared queues. The seeds are not those that the defaults were tuned on."""

import os
from dataclasses import replace
from itertools import chain
from multiprocessing import get_context

import numpy as np

from benchmarks import families
from benchmarks.common import heading, row, shown
from scheduler.search.warm_up import warm_up
from scheduler.simulation.compare import compare
from scheduler.simulation.fund_days import MONTH_END, FundDays
from scheduler.simulation.generate import Conditions, generate_day
from scheduler.simulation.incident_days import IncidentDays
from scheduler.simulation.measures import MEASURES
from scheduler.simulation.policies import FOR_DUE_TIMES, FOR_FUNDS, POLICIES, Arm, play_day
from tests.support.forecasts import chances_and_outcomes, fund_chances_and_outcomes, with_history
from tests.support.generated import misjudged
from worker.cli.comparison import change_of, play_all, play_each

SEEDS = range(3000, 3040)
FUND_SEEDS = range(3000, 3120)
FUND_OUTCOMES = ("funds_late", "fund_minutes_late", "well_being", "worst_well_being", "urgent_minutes")
LOG_DAYS = range(int(os.environ.get("LOG_DAYS", 10)))  # the last ones
OUTCOMES = (
    "work_hours",
    "tasks_done",
    "well_being",
    "worst_well_being",
    "urgent_minutes",
    "flow_minutes",
    "unfinished_1",
    "unfinished_2",
)
UPSETS = ("moves_per_task", "withdrawals_per_task", "often_announced", "idle_beside_work", "lightest_day", "searches")


def played(arms, seeds=SEEDS, **conditions):
    warm_up()
    return play_all(Conditions(**conditions), arms, seeds)


def table(first, rows, changes=OUTCOMES, means=UPSETS):
    heading(first, *(MEASURES[name].label for name in (*changes, *means)))
    for label, results in rows:
        row(label, *(change_of(results[name]) for name in changes), *(f"{results[name].mean:.3g}" for name in means))


def _rows(chosen, seeds, rivals):
    """Evenhand against each rival, on the same days."""
    warm_up()
    for label, family in chosen.items():
        days = play_each(family.days, {name: Arm(name) for name in (*rivals, "evenhand")}, seeds)
        for rival in rivals:
            yield f"{label}, against {rival}", compare(days["evenhand"], days[rival])


def days():
    table("Days", _rows(families.generated(), SEEDS, ("affinity", "affinity-tuned")))


def real_days():
    """It needs TEST_DATA."""
    table("Days", _rows(families.logged(), LOG_DAYS, ("affinity", "affinity-tuned")))


def due_times():
    changes = ("missed_due", "well_being", "urgent_minutes")
    table("Due times", _rows(families.dated(), SEEDS, FOR_DUE_TIMES), changes, ("missed_due", *UPSETS[:3]))


def funds():
    rows = chain(
        _rows(families.funds(), FUND_SEEDS, FOR_FUNDS), _rows(families.month_ends(), FUND_SEEDS[::2], FOR_FUNDS)
    )
    table("Days", rows, FUND_OUTCOMES, ("funds_late", "moves_per_task", "searches"))


def incidents():
    """Against the same tasks, unmarked."""
    warm_up()
    rows = []
    for share in (0.25, 0.5):
        marked, unmarked = (
            play_each(IncidentDays(Conditions(load=0.9), share, is_marked), {"": Arm("evenhand")}, SEEDS[:20])[""]
            for is_marked in (True, False)
        )
        rows.append((f"{share:.0%} of the work in incidents", compare(marked, unmarked)))
    table("Days", rows, ("hours_spent", "tasks_done", "flow_minutes", "urgent_minutes", "well_being"), UPSETS[:1])


def ownership():
    arms = {f"{value:g}": Arm("evenhand", {"ownership": value}) for value in (0, 0.1, 0.3, 1, 3)}
    means = ("funds_late", "people_per_fund", "done_by_owners", "moves_per_task")
    table("`ownership`", play_all(FundDays(), arms, SEEDS).items(), FUND_OUTCOMES, means)


def _fund_forecasts(days, history, seed):
    return fund_chances_and_outcomes(with_history(days, seed, history))


def _forecasts(load, history, seed):
    return chances_and_outcomes(with_history(Conditions(load=load), seed, history))


def _calibration(forecasts, cases):
    warm_up()
    heading("Load", "Days of history", "Called 95% sure", "Of those, came true", "Mean chance", "Came true")
    with get_context("fork").Pool() as pool:
        for load, history in cases:
            chances, came_true = np.concatenate(pool.starmap(forecasts, [(load, history, s) for s in SEEDS[:20]])).T
            sure = chances >= 0.95
            row(load, history, *(f"{x.mean():.1%}" for x in (sure, came_true[sure], chances, came_true)))


def forecast():
    _calibration(_forecasts, [(0.7, 5), (1.05, 5), (1.4, 5), (1.4, 0)])


def fund_forecast():
    warm_up()
    heading("Days", "Days of history", "Said under 30%: mean; came true", "30 to 80%", "Over 80%")
    cases = [("Fund days", FundDays(0.95), 3), ("Month ends", FundDays(0.95, shape=MONTH_END), 3)]
    with get_context("fork").Pool() as pool:
        for label, days, history in [*cases, ("Fund days", FundDays(0.95), 0)]:
            rows = np.concatenate(pool.starmap(_fund_forecasts, [(days, history, seed) for seed in SEEDS]))
            bands = np.digitize(rows[:, 0], (0.3, 0.8))
            row(label, history, *("{:.0%}; {:.0%}".format(*rows[bands == band].mean(axis=0)) for band in range(3)))


def policies():
    results = played({name: Arm(name) for name in POLICIES if name not in FOR_DUE_TIMES + FOR_FUNDS}, SEEDS[:20])
    table("Policy", list(results.items())[1:])


def settings():
    """What each trades for what."""
    changes = {"urgency": (0, 0.5, 1, 2), "move_cost": (0.03, 0.3, 1), "balance": (0,), "drift_threshold": (1,)}
    arms = {f"`{name}` {value:g}": Arm("evenhand", {name: value}) for name in changes for value in changes[name]}
    table("Setting", list(played({"affinity": Arm("affinity")} | arms, SEEDS[:20]).items())[1:])


def weeks():
    arms = {
        "affinity": Arm("affinity"),
        "with ageing": Arm("evenhand"),
        "without": Arm("evenhand", {"ageing_hours": 1e6}),
    }
    table(
        "Week at load 1.05", played(arms, SEEDS[:10], shifts=5, load=1.05).items(), OUTCOMES[:3], ["longest_wait_hours"]
    )


def learning():
    """Four weeks in which people truly differ, starting from means that are wrong and everyone thought alike."""
    warm_up()
    runs = {"wrong estimates": [], "wrong, with `learning`": [], "true estimates": []}
    for seed in shown(SEEDS[:6], "learning"):
        day = misjudged(generate_day(Conditions(shifts=20, load=1.2), seed), seed)
        cases = (day, False), (day, True), (replace(day, believed=None), False)
        for results, (case, learns) in zip(runs.values(), cases, strict=True):
            results.append(play_day(case, Arm("evenhand", {"learning": learns}), seed))
    table(
        "Against wrong estimates",
        ((name, compare(r, runs["wrong estimates"])) for name, r in runs.items()),
        OUTCOMES[:5],
        UPSETS[:1],
    )


SECTIONS = {
    "learning": learning,
    "days": days,
    "real-days": real_days,
    "forecast": forecast,
    "due": due_times,
    "funds": funds,
    "incidents": incidents,
    "ownership": ownership,
    "fund-forecast": fund_forecast,
    "policies": policies,
    "settings": settings,
    "weeks": weeks,
}
