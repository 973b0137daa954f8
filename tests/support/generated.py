"""Random problems that use every feature of the model, and days that start from wrong estimates."""

import random
from dataclasses import replace


def awkward_problem(seed):
    dice = random.Random(seed)
    types = {
        f"k{i}": {"mean_seconds": dice.uniform(60, 9000), "sd_seconds": dice.choice([0, 30, 900, 9000])}
        for i in range(dice.randint(1, 6))
    }
    names = [f"a{i}" for i in range(dice.randint(0, 7))]

    def sometimes(chance=0.3, **fields):
        return {name: value for name, value in fields.items() if dice.random() < chance}

    def work():
        scores = {"variety": dice.random()}
        return {"type": dice.choice(list(types))} | sometimes(
            0.5, complexity=dice.uniform(0.2, 3), precision=dice.choice([0, dice.random()]), scores=scores
        )

    def analyst(name):
        return {"id": name, "available_seconds": dice.choice([0, 3, 4000, 15_000, 30_000])} | sometimes(
            0.5,
            efficiency={kind: dice.choice([0, 0.5, 1, 2]) for kind in types},
            preference={kind: dice.randint(1, 5) for kind in types if dice.random() < 0.7},
            weights=sometimes(0.5, completion=2, precision=0, variety=1.5),
            breaks=[[0, 600], [3000, 4800]],
            done=[work() for _ in range(dice.randint(0, 3))],
        )

    def task(number):
        somebody = [*names, "stranger"]
        return (
            {"id": f"t{number}", "priority": dice.choice([1, 1, 2, 3, 7, 20])}
            | work()
            | sometimes(0.5, assigned_to=dice.choice(somebody), inertia=dice.choice([0, 3, 16]))
            | sometimes(0.1, pinned_to=dice.choice(somebody), progress=dice.random(), in_hand=True)
            | sometimes(0.2 * (seed % 2), due_in_seconds=dice.uniform(-2000, 20_000))
            | sometimes(0.2, excluded=[dice.choice(somebody)])
        )

    return {
        "task_types": types,
        "settings": sometimes(0.4, averaging="by_time", weights={"variety": 0.5}, urgency=0, balance=0, max_load=3),
        "analysts": [analyst(name) for name in names],
        "tasks": [task(number) for number in range(dice.randint(0, 40))],
    }


def misjudged(day, seed):
    """True efficiencies of 0.6 to 1.6 are believed to be 1, and each mean is off by up to a factor of 2."""
    dice = random.Random(seed)

    def people(efficiency):
        rates = [{"efficiency": {name: efficiency() for name in day.task_types}} for _ in day.people]
        return [replace(p, profile=p.profile.model_copy(update=r)) for p, r in zip(day.people, rates, strict=True)]

    wrong = {
        name: kind.model_copy(update={"mean_seconds": kind.mean_seconds * 2 ** dice.uniform(-1, 1)})
        for name, kind in day.task_types.items()
    }
    believed = replace(day, task_types=wrong, people=people(lambda: 1.0))
    return replace(day, people=people(lambda: 1.6 ** dice.uniform(-1, 1)), believed=believed)
