"""Analysts and task types as the arrays that the kernel reads."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

import numpy as np

from scheduler.kernel.layout import ANALYST, LIKING, NOBODY, SCORES, SIZE, STRANGER, Floats, Ints
from shared.problem import Profile, TaskType
from shared.settings import DEFAULT_WEIGHTS, Settings

UNRATED = 3.0
UNSCORED = 0.5
_UNKNOWN_TYPE = TaskType(mean_seconds=1, sd_seconds=0)


class Work(Protocol):
    type: str
    complexity: float
    precision: float | None
    scores: dict[str, float]


class OpenTask(Protocol):
    type: str
    priority: int
    progress: float
    pinned_to: str | None


class Staff:
    """Everything about a team that does not depend on its open tasks or on the time."""

    def __init__(self, types: Mapping[str, TaskType], settings: Settings, profiles: Sequence[Profile]) -> None:
        self.settings = settings
        self.type_names = sorted(types)
        self.types = [*(types[name] for name in self.type_names), _UNKNOWN_TYPE]
        self.ids = [profile.id for profile in profiles]
        self.index = {id_: row for row, id_ in enumerate(self.ids)}
        self.own_scores = sorted(set(settings.weights).union(*(p.weights for p in profiles)) - set(DEFAULT_WEIGHTS))
        self._kinds = {name: kind for kind, name in enumerate(self.type_names)}
        self._fastest: Ints | None = None

        count, scores = len(profiles), 1 + len(self.own_scores)
        self.records = np.zeros(count, ANALYST)
        self.pace = np.zeros((count, len(self.types)))
        self.liking = np.zeros((count, len(self.types)))
        self.weights = np.zeros((count, scores))
        self.done = np.zeros((count, SCORES + scores))
        for profile in profiles:
            self.set_profile(profile)

    def set_profile(self, profile: Profile) -> None:
        row = self.index[profile.id]
        efficiencies = [profile.efficiency.get(name, profile.default_efficiency) for name in self.type_names]
        ratings = [profile.preference.get(name, UNRATED) for name in self.type_names]
        weights = DEFAULT_WEIGHTS | self.settings.weights | profile.weights
        highest = max(ratings, default=UNRATED)
        self.pace[row, :-1] = [efficiency and 1 / efficiency for efficiency in efficiencies]
        self.liking[row, :-1] = [rating / highest for rating in ratings]
        self.weights[row] = [weights["precision"], *(weights.get(name, 0.0) for name in self.own_scores)]
        self.records[row] = (0, 0, weights["completion"], weights["preference"])
        self._fastest = None

    def has_columns_for(self, profile: Profile) -> bool:
        return profile.weights.keys() <= {*DEFAULT_WEIGHTS, *self.own_scores}

    def add_done(self, analyst: str, finished: Iterable[Work]) -> None:
        row = self.index[analyst]
        sums = self.done[row].tolist()
        for work in finished:
            if (kind := self._kinds.get(work.type)) is None:
                continue
            size = 1.0
            if self.settings.averaging == "by_time":
                size = self.types[kind].mean_seconds * work.complexity * (self.pace[row, kind] or 1)
            sums[SIZE] += size
            sums[LIKING] += size * self.liking[row, kind]
            for k, score in enumerate(self.scores_of(work)):
                sums[SCORES + k] += size * score
        self.done[row] = sums

    def kind(self, type_name: str) -> int:
        return self._kinds.get(type_name, len(self.type_names))

    def record(
        self,
        task: OpenTask,
        complexity: float,
        due: float,
        assignee: str | None,
        inertia: float,
        in_hand: bool,
        started: bool,
    ) -> tuple[float, ...]:
        """A task's row of layout.TASK."""
        kind, left = self.kind(task.type), 1 - task.progress
        size = max(self.types[kind].mean_seconds * complexity, 1e-9)
        variance = left * self.types[kind].sd_seconds ** 2
        home = self.index.get(assignee or "", NOBODY)
        pin = self.index.get(task.pinned_to, STRANGER) if task.pinned_to else NOBODY
        flags = in_hand, started or task.progress > 0, task.priority == 1
        return (
            left * size,
            variance,
            size,
            due,
            np.inf,
            inertia,
            kind,
            task.priority,
            0,
            home,
            pin,
            NOBODY,
            0,
            0,
            *flags,
        )

    def scores_of(self, work: Work) -> list[float]:
        precision = self.types[self.kind(work.type)].precision if work.precision is None else work.precision
        return [precision, *(work.scores.get(name, UNSCORED) for name in self.own_scores)]

    @property
    def fastest(self) -> Ints:
        """For each kind, the analysts from fastest to slowest, then the unskilled."""
        if self._fastest is None:
            pace = np.where(self.pace > 0, self.pace, np.inf).T
            self._fastest = np.ascontiguousarray(pace.argsort(axis=1, kind="stable"), np.int32)
        return self._fastest

    def typical_pace(self, available: Floats) -> Floats:
        """For each kind, the pace of those who can do it, weighted by their time."""
        time = available @ (self.pace > 0)
        pace: Floats = np.divide(available @ self.pace, time, out=np.ones(len(time)), where=time > 0)
        return pace
