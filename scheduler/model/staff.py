"""Analysts and task types as the arrays that the kernel reads."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from scheduler.kernel.layout import ANALYST, LIKING, SCORES, SIZE, Floats, Ints
from scheduler.model.hard_rules import BarCache
from scheduler.model.tuning import TUNED, Tuning
from shared.problem import Profile, TaskType
from shared.settings import DEFAULT_WEIGHTS, Settings
from shared.task import UNSCORED, Work

_UNKNOWN_TYPE = TaskType(mean_seconds=1, sd_seconds=0)


class Staff:
    """Everything about a team that does not depend on its open tasks or on the time."""

    def __init__(
        self, types: Mapping[str, TaskType], settings: Settings, profiles: Sequence[Profile], tuning: Tuning = TUNED
    ) -> None:
        self.settings = settings
        self.tuning = tuning
        self.type_names = sorted(types)
        self.types = [*(types[name] for name in self.type_names), _UNKNOWN_TYPE]
        self.ids = [profile.id for profile in profiles]
        self.index = {id_: row for row, id_ in enumerate(self.ids)}
        self.own_scores = sorted(set(settings.weights).union(*(p.weights for p in profiles)) - set(DEFAULT_WEIGHTS))
        self._columns = {name: column for column, name in enumerate(self.type_names)}
        self._fastest: Ints | None = None

        count = len(profiles)
        scores = 1 + len(self.own_scores)
        self.records = np.zeros(count, ANALYST)
        self.pace = np.zeros((count, len(self.types)))
        self.liking = np.zeros((count, len(self.types)))
        self.weights = np.zeros((count, scores))
        self.done = np.zeros((count, SCORES + scores))
        self.done_count = np.zeros(count)
        self.done_seconds = np.zeros(count)  # as estimated
        self.names: list[str | None] = [None] * count
        self.bar_cache = BarCache(self.index)
        self.been_on: dict[str, set[int]] = {}  # who has finished some of each group's work this shift
        self.knows_incident: dict[str, set[int]] = {}  # likewise
        for profile in profiles:
            self.set_profile(profile)

    def set_profile(self, profile: Profile) -> None:
        row = self.index[profile.id]
        efficiencies = [profile.efficiency_at(name) for name in self.type_names]
        ratings = [profile.rating_of(name) for name in self.type_names]
        weights = DEFAULT_WEIGHTS | self.settings.weights | profile.weights
        highest = profile.highest_rating(self.type_names)
        self.pace[row, :-1] = [1 / efficiency if efficiency else 0 for efficiency in efficiencies]
        self.liking[row, :-1] = [rating / highest for rating in ratings]
        self.weights[row] = [weights["precision"], *(weights.get(name, 0.0) for name in self.own_scores)]
        self.records["completion_weight"][row] = weights["completion"]
        self.records["preference_weight"][row] = weights["preference"]
        skilled = self.pace[row] > 0
        self.records["usual_liking"][row] = self.liking[row] @ skilled / max(skilled.sum(), 1)
        self.records["usual_speed"][row] = sum(efficiencies) / max(skilled.sum(), 1)
        self.names[row] = profile.name
        self.bar_cache.set_profile(profile)
        self._fastest = None

    def has_columns_for(self, profile: Profile) -> bool:
        return profile.weights.keys() <= {*DEFAULT_WEIGHTS, *self.own_scores}

    def clear_done(self, analyst: str) -> None:
        row = self.index[analyst]
        self.done[row] = 0
        self.done_count[row] = 0
        self.done_seconds[row] = 0
        self.been_on = _without(row, self.been_on)
        self.knows_incident = _without(row, self.knows_incident)

    def add_done(self, analyst: str, finished: Iterable[Work]) -> None:
        row = self.index[analyst]
        # As plain numbers, since an array is slow to read and write one item at a time.
        sums = self.done[row].tolist()
        pace = self.pace[row].tolist()
        liking = self.liking[row].tolist()
        count = self.done_count.item(row)
        total_seconds = self.done_seconds.item(row)
        is_by_time = self.settings.averaging == "by_time"
        for work in finished:
            if work.group is not None:
                self.been_on.setdefault(work.group, set()).add(row)
            if work.incident is not None:
                self.knows_incident.setdefault(work.incident, set()).add(row)
            column = self._columns.get(work.type)
            if column is None:
                continue
            seconds = self.types[column].mean_seconds * work.complexity * (pace[column] or 1)
            size = seconds if is_by_time else 1.0
            count += 1
            total_seconds += seconds
            sums[SIZE] += size
            sums[LIKING] += size * liking[column]
            for k, score in enumerate(self.scores_of(work), SCORES):
                sums[k] += size * score
        self.done[row] = sums
        self.done_count[row] = count
        self.done_seconds[row] = total_seconds

    def column_of(self, type_name: str) -> int:
        return self._columns.get(type_name, len(self.type_names))

    def precision_of(self, work: Work) -> float:
        return self.types[self.column_of(work.type)].precision if work.precision is None else work.precision

    def scores_of(self, work: Work) -> list[float]:
        scores = [self.precision_of(work)]
        for name in self.own_scores:
            scores.append(work.scores.get(name, UNSCORED))
        return scores

    @property
    def fastest(self) -> Ints:
        """For each type, the analysts from fastest to slowest, then the unskilled."""
        if self._fastest is None:
            pace = np.where(self.pace > 0, self.pace, np.inf).T
            self._fastest = np.ascontiguousarray(pace.argsort(axis=1, kind="stable"), np.int32)
        return self._fastest

    def typical_pace(self, available: Floats) -> Floats:
        """For each type, the mean pace of those with the skill, weighted by their time."""
        time = available @ (self.pace > 0)
        pace: Floats = np.divide(available @ self.pace, time, out=np.ones(len(time)), where=time > 0)
        return pace


def _without(row: int, rows_by_name: dict[str, set[int]]) -> dict[str, set[int]]:
    return {name: rest for name, rows in rows_by_name.items() if (rest := rows - {row})}
