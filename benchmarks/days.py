"""Whole days against a pull queue. The seeds are not those that the defaults were tuned on."""

from dataclasses import replace
from pathlib import Path

from benchmarks.common import heading, row, shown
from scheduler.search.warm_up import warm_up
from scheduler.simulation.compare import compare
from scheduler.simulation.generate import Conditions, generate_day
from scheduler.simulation.measures import MEASURES
from scheduler.simulation.trial import POLICIES, Arm, play_day
from tests.support.generated import misjudged
from worker.cli.comparison import change_of, draw_comparison, play_all

SEEDS = range(3000, 3040)
LOADS = (0.9, 1.05, 1.4)
OUTCOMES = ("work_hours", "well_being", "worst_well_being", "urgent_minutes", "unfinished_1", "unfinished_2")
UPSETS = ("moves_per_task", "withdrawals_per_task", "next_changes_per_task", "returns_per_task", "searches")


def played(arms, seeds=SEEDS, **conditions):
    warm_up()
    return play_all(Conditions(**conditions), arms, seeds)


def table(first, rows, changes=OUTCOMES, means=UPSETS):
    heading(first, *(MEASURES[name].label for name in (*changes, *means)))
    for label, results in rows:
        row(label, *(change_of(results[name]) for name in changes), *(f"{results[name].mean:.3g}" for name in means))


def against(baseline, kinds):
    for label, conditions in kinds.items():
        for load in LOADS:
            results = played({name: Arm(name) for name in (baseline, "evenhand")}, load=load, **conditions)
            yield f"{label}, {load}", results["evenhand"]


def days():
    kinds = {"paper's": {}, "heavy tails": {"durations": "heavy"}, "sparse skills": {"skills": "sparse"}}
    table("Days, load", against("pull", kinds))


def due_times():
    kinds = {due: {"due": due} for due in ("cut-offs", "limits")}
    table("Due times, load", against("pull-due", kinds), ("missed_due", *OUTCOMES[:4]), ("missed_due", UPSETS[0]))


def policies():
    results = played({name: Arm(name) for name in POLICIES if name != "pull-due"})
    draw_comparison(results, Path("docs/figures/days.png"))
    table("Policy", list(results.items())[1:])


def settings():
    changes = {"drift_threshold": (0.1, 1, 1e9), "move_cost": (0, 0.25), "urgency": (0, 2), "balance": (0,)}
    arms = {f"`{name}` {value:g}": Arm("evenhand", {name: value}) for name in changes for value in changes[name]}
    table("Setting", list(played({"pull": Arm("pull")} | arms).items())[1:])


def weeks():
    arms = {"pull": Arm("pull"), "with ageing": Arm("evenhand"), "without": Arm("evenhand", {"ageing_hours": 1e6})}
    table(
        "Week at load 1.05", played(arms, SEEDS[:10], shifts=5, load=1.05).items(), OUTCOMES[:2], ["longest_wait_hours"]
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
        OUTCOMES[:4],
        UPSETS[:1],
    )


SECTIONS = {
    "learning": learning,
    "days": days,
    "due": due_times,
    "policies": policies,
    "settings": settings,
    "weeks": weeks,
}
