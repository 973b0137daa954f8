"""Problems after the paper's section 3.4, and families that depart from it."""

import random

from scheduler.simulation.paper_types import PAPER_FREQUENCIES, PAPER_TYPES

COMPLETION = {"precision": 0, "preference": 0}
FAMILIES = {
    "sparse skills": {"kinds": 12, "skilled": 0.35},
    "uneven shifts": {"uneven": True},
    "varied complexity": {"spread": 0.6},
    "1 priority": {"priorities": 1},
    "10 priorities": {"priorities": 10, "load": 1.3},
    "light load": {"load": 0.5, "costs": True},
    "every cost on": {"load": 0.95, "costs": True},
    "100 short tasks each": {"tasks": 1000, "analysts": 10, "kinds": 8, "shrink": 20},
}


def generate(
    seed, tasks=65, analysts=10, *, weights=None, load=None, kinds=None, shrink=1, skilled=1.0, uneven=False,
    spread=0.0, priorities=3, costs=False,
):  # fmt: skip
    dice = random.Random(seed)
    types = {name: kind.model_dump() for name, kind in PAPER_TYPES.items()}
    frequencies = list(PAPER_FREQUENCIES.values())
    if kinds:
        means = [900 * 12 ** dice.random() / shrink for _ in range(kinds)]
        types = {f"k{i}": {"mean_seconds": m, "sd_seconds": m * dice.uniform(0.15, 0.6)} for i, m in enumerate(means)}
        frequencies = [dice.uniform(0.2, 1) for _ in means]
    team = [
        {
            "id": f"a{i}",
            "efficiency": {name: dice.uniform(0.9, 1.1) * (dice.random() < skilled) for name in types},
            "preference": {name: dice.randint(1, 5) for name in types},
        }
        for i in range(analysts)
    ]
    work = [
        {"id": f"t{i}", "type": name, "priority": dice.randint(1, priorities), "precision": dice.uniform(0.05, 0.95)}
        | ({"complexity": dice.lognormvariate(0, spread)} if spread else {})
        for i, name in enumerate(dice.choices(list(types), frequencies, k=tasks))
    ]
    for task, analyst in zip(dice.sample(work, round(tasks / 20)), dice.choices(team, k=tasks), strict=False):
        if analyst["efficiency"][task["type"]]:
            task |= {"pinned_to": analyst["id"], "progress": dice.uniform(0.1, 0.9)}
    total = sum(types[t["type"]]["mean_seconds"] * t.get("complexity", 1) * (1 - t.get("progress", 0)) for t in work)
    shares = [dice.uniform(0.3, 1) if uneven else 1 for _ in team]
    each = total / (load or dice.uniform(1.01, 1.1)) / sum(shares)
    for analyst, share in zip(team, shares, strict=True):
        analyst["available_seconds"] = each * share
    settings = {"weights": weights or {}, "max_load": 2} | ({} if costs else {"urgency": 0, "balance": 0})
    return {"task_types": types, "settings": settings, "analysts": team, "tasks": work}


def family(name, seed, **size):
    return generate(seed, **{"tasks": 130, "analysts": 20} | FAMILIES[name] | size)
