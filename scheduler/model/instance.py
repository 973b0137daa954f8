"""A problem at one moment, screened and ready for the kernel."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.eligibility import EXPIRES_FIRST
from scheduler.kernel.layout import ADMITTED, NO_GROUP, NOBODY, Array, Flags, Floats, Ints, Model
from scheduler.kernel.precedence import pass_back
from scheduler.kernel.screen import lock_tasks
from scheduler.kernel.soft_rule_costs import NEW_TO_IT
from scheduler.model import admission, costs
from scheduler.model.expiring_qualifications import expiring_first
from scheduler.model.incidents import Gathering, Run, members_by_incident
from scheduler.model.links import link
from scheduler.model.obstacles import takers
from scheduler.model.rivals import Rivals, checks_by_task
from scheduler.model.shifts import Shifts
from scheduler.model.soft_rules import soft_rules_of
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import Bars, TaskArrays, Terms, add_bars
from shared.units import HOUR

Assignments = Mapping[str, str]
"""Analysts' ids by task id. Unlike an array, it keeps its meaning when tasks come and go."""
_BY_TYPE_AND_LENGTH = (layout.OVERLOAD, layout.TOO_LONG, layout.NO_SKILL, layout.NO_ONE_AVAILABLE, layout.UNKNOWN_TYPE)


class Instance:
    """Its tasks are in the usual order: that of a queue with no due time at risk. `t` is an index in that order."""

    def __init__(self, staff: Staff, shifts: Shifts, tasks: TaskArrays) -> None:
        self.staff = staff
        self.settings = staff.settings
        self.shifts = shifts
        self.available = shifts.available
        self.present: Ints = np.flatnonzero(shifts.available > 0).astype(np.int32)

        stated_due = tasks.records["due"].copy()
        links = link(tasks)
        if len(links.pairs):
            pass_back(links.pairs, tasks.records)
        self.soft_rules = soft_rules_of(staff, shifts.available, tasks, links.pairs)

        pace = staff.typical_pace(shifts.available)
        pressing = _are_pressing(staff, shifts, tasks.records)
        incidents = members_by_incident(tasks.terms)
        self.order = _usual_order(staff, tasks, pressing, incidents)
        self.task_ids = tasks.ids[self.order]
        self.rows = self.order if tasks.rows is None else tasks.rows[self.order]
        self.backlog = tasks.backlog
        self.has_deep_backlog = tasks.backlog is not None  # whether or not it is on the shelf
        self.up_next: dict[int, int] = {}  # by analyst: the task that the look-ahead chose for them to start
        self.ages = tasks.ages[self.order]
        self.stated_due = stated_due[self.order]  # before any was passed back
        self.links = links.renumbered(self.order)
        self.tasks = tasks.records.take(self.order)
        self.tasks["pressing"] = pressing[self.order]
        self.priorities = self.tasks["priority"].copy()  # as people see them: being in hand changes nothing
        self.typical_seconds = self.tasks["work"] * pace[self.tasks["type"]]
        self.task_length = costs.task_length(staff, shifts, self.tasks, pace, self.backlog)
        self.guarded = _guarded(tasks, self.order)
        self.checks = checks_by_task(self.guarded)
        expiring = expiring_first(staff, shifts, self.tasks, self.guarded, tasks.now)
        self.rivals = Rivals(self.checks, self.tasks, staff.pace, tasks.bars.barred, self.available, expiring)
        added = {t: dict.fromkeys(analysts, EXPIRES_FIRST) for t, analysts in expiring.items()}
        added |= {t: added.get(t, {}) | bars for t, bars in self.rivals.bars.items()}
        self.model = self._model(tasks, add_bars(staff, self.tasks, tasks.bars, added))
        self.is_of_an_incident = np.zeros(len(self.tasks), bool)
        self._runs = self._gather(incidents) if incidents else []
        self.screen()

    def screen(self) -> None:
        """Decide which tasks go into queues. It must be done again if incumbents are changed by hand."""
        staff = self.staff
        lock_tasks(self.model)
        self.by_merit = admission.by_merit(self.model, self.typical_seconds)
        self.reasons = admission.reasons_for_deferring(self.model, staff, self.by_merit)
        self.runs = [admitted for run in self._runs if (admitted := self._admit_in_order(run)).tasks]
        self.admitted = self.reasons == ADMITTED
        self.movable = self.admitted & ~self.tasks["locked"]
        for run in self.runs:
            self.movable[run.tasks[len(run.able) > 1 :]] = False

        queued = float(self.typical_seconds[self.admitted].sum())
        self.model.analysts["fair_share"] = costs.fair_shares(staff, self.shifts, queued)
        self.model.analysts["time_price"] = costs.time_prices(
            staff, self.shifts, self.model.band_weights[1], int(self.admitted.sum()), self.task_length
        )
        self.model = self.model._replace(day_length=costs.day_length(staff, self.shifts, queued, self.task_length))

    @property
    def incumbents(self) -> Ints:
        incumbents: Ints = self.tasks["incumbent"]
        return incumbents

    @property
    def has_choices(self) -> bool:
        return len(self.present) > 1 and bool(self.movable.any())

    @property
    def is_warm(self) -> bool:
        return bool((self.incumbents[self.tasks["pin"] == NOBODY] >= 0).any())

    @property
    def is_mostly_published(self) -> bool:
        return bool(2 * (self.incumbents[self.movable] >= 0).sum() > self.movable.sum())

    @cached_property
    def task_index(self) -> dict[str, int]:
        return {id_: t for t, id_ in enumerate(self.task_ids)}

    def inert(self) -> Flags:
        """The tasks that nobody is about to start, and that neither wait for another nor hold one up."""
        tasks = self.tasks
        is_inert: Flags = np.isin(self.reasons, _BY_TYPE_AND_LENGTH) | (tasks["ready"] == np.inf)
        is_inert &= ~self.is_of_an_incident & ~tasks["started"] & (self.reasons != layout.BLOCKED)
        is_inert[list(self.guarded)] = False
        is_inert[self.links.pairs["prerequisite"]] = False
        is_inert[self.links.pairs["dependent"]] = False
        return is_inert

    def groups_by_task(self, chosen: Array) -> dict[str, str]:
        """The funds of these tasks, with an empty name for one that has none."""
        names = [self.soft_rules.groups[number] for number in self.tasks["group"][chosen].tolist()]
        return dict(zip(self.task_ids[chosen].tolist(), names, strict=True))

    def able(self, t: int) -> Ints:
        """The analysts who can take a task."""
        return np.flatnonzero(takers(self.model, [t])).astype(np.int32)

    def may_pass(self, t: int, others: Array) -> bool:
        """Whether the look-ahead may put a task before these in a queue. Only a due time passes a better priority."""
        tasks = self.tasks.take(others)
        if (tasks["in_hand"] | (tasks["next"] > 0)).any():
            return False
        best = self.priorities[others].min(initial=self.priorities[t])
        return bool(best == self.priorities[t] or (best > 1 and self.tasks["pressing"][t]))

    def soft_costs(self, analyst: int) -> Floats:
        """Of giving them each task: its distance from them, if it is a fund's, and any reluctance."""
        rules = self.model.soft_rules
        theirs = np.append(np.flatnonzero(rules["analyst"] == analyst), len(rules))
        found = theirs[np.searchsorted(theirs, self.tasks["soft_from"])]
        found[found >= self.tasks["soft_to"]] = len(rules)
        distances = np.append(rules["distance"], NEW_TO_IT)[found] * (self.tasks["group"] != NO_GROUP)
        costs: Floats = np.append(rules["reluctance"], 0.0)[found] + self.model.ownership * distances
        return costs

    def bars_of(self, t: int) -> Array:
        return self.model.barred[self.tasks["barred_from"][t] : self.tasks["barred_to"][t]]

    def locked_assignees(self) -> Ints:
        """The part of every allocation that is not open to choice."""
        return np.where(self.tasks["locked"], self.incumbents, NOBODY)

    def assignees_from(self, assignments: Assignments) -> Ints:
        if not assignments:
            return np.full(len(self.task_ids), NOBODY, np.int32)
        index = self.staff.index
        return np.array([index.get(assignments.get(id_, ""), NOBODY) for id_ in self.task_ids], np.int32)

    def differences(self, assignees: Ints, base: Ints) -> dict[str, str]:
        """Who has each task that `assignees` places differently from `base`."""
        changed = np.flatnonzero((assignees != base) & (assignees >= 0))
        return {id_: self.staff.ids[a] for id_, a in zip(self.task_ids[changed], assignees[changed], strict=True)}

    def _gather(self, incidents: Mapping[str, list[int]]) -> list[Run]:
        lock_tasks(self.model)
        places = np.argsort(self.order)
        gathering = Gathering(self.model, self.staff, self.shifts)
        work = self.tasks["work"].copy()
        runs = []
        for incident, members in incidents.items():
            self.is_of_an_incident[places[members]] = True
            runs += gathering.runs_of(incident, np.sort(places[members]).tolist())
        self.typical_seconds *= np.divide(self.tasks["work"], work, out=np.ones(len(work)), where=work > 0)
        return runs

    def _admit_in_order(self, run: Run) -> Run:
        """The rest are short only once the first is done, so they are not given out without it."""
        first = run.tasks[0]
        if self.reasons[first] != ADMITTED and not run.is_begun:
            self.reasons[run.tasks] = self.reasons[first]
        return replace(run, tasks=[t for t in run.tasks if self.reasons[t] == ADMITTED])

    def _model(self, tasks: TaskArrays, bars: Bars) -> Model:
        staff = self.staff
        settings = self.settings
        prices = costs.price_waits(
            staff, self.tasks, self.typical_seconds, costs.shift_length(self.shifts, self.task_length)
        )
        self.tasks["priority"][self.tasks["in_hand"]] = 1  # as the paper's utility counts it
        analysts = staff.records.copy()
        analysts["available"] = self.available
        analysts["idle_cost"] = costs.idle_costs(staff, self.shifts)
        analysts["padding"] = costs.padding(staff, self.shifts, self.task_length)
        scores = tasks.scores.take(self.order, axis=0)
        has_soft_rules = self.soft_rules.cost_anything
        return Model(
            tasks=self.tasks,
            analysts=analysts,
            pace=staff.pace,
            liking=staff.liking,
            scores=scores,
            weights=staff.weights,
            done=staff.done,
            breaks=self.shifts.breaks,
            barred=bars.barred,
            soft_rules=self.soft_rules.records,
            pools=bars.pools,
            level_weights=_number_levels(self.tasks),
            **prices._asdict(),
            usual_scores=costs.usual_scores(staff, scores, self.typical_seconds, self.backlog),
            by_time=settings.averaging == "by_time",
            timed=bool(settings.urgency or has_soft_rules or (settings.lateness and self.tasks["pressing"].any())),
            has_soft_rules=has_soft_rules,
            ownership=float(settings.ownership),
            balance=float(settings.balance),
            day_length=self.task_length,
            move_cost=float(settings.move_cost),
            move_growth=1 / self.task_length,
            lateness=float(settings.lateness),
            doubt=staff.tuning.doubt,
        )


def _guarded(tasks: TaskArrays, order: Array) -> dict[int, Terms]:
    """The checks, and the tasks that require a qualification. Who may take them depends on other tasks too."""
    chosen = [t for t, terms in tasks.terms.items() if terms.checks or terms.hard_rules.requires]
    if not chosen:
        return {}
    places = np.argsort(order)[chosen].tolist()
    return {place: tasks.terms[t] for place, t in sorted(zip(places, chosen, strict=True))}


def _are_pressing(staff: Staff, shifts: Shifts, records: Array) -> Flags:
    """A due time is left to a later shift only if someone with the skill is back in time, or may be."""
    dated: Flags = records["due"] < np.inf
    if not dated.any():
        return dated
    after_a_rest = shifts.ends().max(initial=0) + staff.settings.rest_hours * HOUR
    next_start = np.where(staff.pace > 0, shifts.next_start[:, None], np.inf).min(axis=0, initial=np.inf)
    could_be_done = next_start[records["type"]] + records["work"]
    is_too_soon = (records["due"] < could_be_done) & (could_be_done < np.inf)
    pressing: Flags = (records["due"] <= after_a_rest) | is_too_soon
    return pressing


def _usual_order(staff: Staff, tasks: TaskArrays, pressing: Flags, incidents: Mapping[str, list[int]]) -> Array:
    """The task in hand, what a manager put next, priority 1, what is overdue, and the rest. The sort is stable."""
    records = tasks.records
    priority = records["priority"]
    # A short task passes a longer one that came only a little before it, so none is passed for ever.
    turn = staff.tuning.lag * records["size"] - tasks.ages
    rank = np.where(records["due"] <= 0, np.minimum(priority, 1.5), priority)
    rank = np.where(records["in_hand"], -np.inf, np.where(records["next"], -records["next"], rank))
    due = np.where(pressing, records["due"], np.inf)
    is_unstarted = ~records["started"]
    if not incidents:
        return np.lexsort((turn, due, is_unstarted, rank))

    # An incident's tasks stand together, where the first of them would.
    own_order = due.copy(), is_unstarted.copy()
    place = np.arange(len(records))
    for incident, members in incidents.items():
        for key in (place, turn, due, is_unstarted):
            key[members] = key[members].min()
        is_unstarted[members] &= incident not in staff.knows_incident
    return np.lexsort((*own_order, place, turn, due, is_unstarted, rank))


def _number_levels(records: Array) -> Floats:
    """Number the priorities in use, and return the weight of each one's log Pr in the completion utility."""
    used = np.bincount(records["priority"]) > 0
    records["level"] = (used.cumsum() - 1)[records["priority"]]
    weights = 1 / np.flatnonzero(used)
    weights[:-1] -= weights[1:].copy()
    return weights
