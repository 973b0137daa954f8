"""Several producers with wrong clocks, repeats and reorderings, against a plain model of the documented rules.

The model keeps no stamps. It plays what was delivered in the order in which it happened, and the team must agree.
"""

from dataclasses import dataclass, field
from datetime import datetime

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.support.builders import HOUR, MORNING, at, configured, event, pattern, shift, span
from tests.support.stepped import SteppedTeam

PEOPLE = "abc"
TASKS = "xyz"
SLOTS = range(48)  # whole hours from Monday 09:00
CLOCK_ERRORS = {"right": 0, "fast": 7 * 60 + 1, "slow": -4 * 60 - 2, "no clock": None}
TICK = 60  # seconds between one thing happening and the next
EVERYDAY = {day: [["09:00", "13:00"]] for day in ("mon", "tue", "wed")}


def slot(time):
    return (datetime.fromisoformat(time) - MORNING).total_seconds() / HOUR


def slots(start, end):
    return {hour for hour in SLOTS if slot(start) <= hour < slot(end)}


@dataclass
class Person:
    efficiency: float = 1
    plain: set = field(default_factory=set)
    usual: set = field(default_factory=set)
    stated: dict = field(default_factory=dict)
    absences: list = field(default_factory=list)

    def hours(self):
        days = {(hour + 9) // 24 for hour in self.plain}
        beneath = self.plain | {hour for hour in self.usual if (hour + 9) // 24 not in days}
        rostered = {hour for hour in SLOTS if self.stated.get(hour, hour in beneath)}
        return rostered.difference(*self.absences)


class PlainTeam:
    def __init__(self, documents):
        self.tasks = {
            document["data"]["id"]: {"open": True, "priority": 2, "title": None, "pinned_to": None}
            for document in documents
            if document["type"].endswith("arrived")
        }
        self.people = {name: Person() for name in PEOPLE}
        for document in documents:
            subject, _, verb = document["type"].removeprefix("evenhand.").partition(".")
            data = dict(document["data"])
            id_ = data.pop("id")
            if subject == "analyst":
                self._about_a_person(self.people[id_], verb, data)
            elif id_ in self.tasks:
                self._about_a_task(self.tasks[id_], verb, data)

    def facts(self):
        tasks = {id_: (t["priority"], t["title"], t["pinned_to"]) for id_, t in self.tasks.items() if t["open"]}
        return tasks, {name: (person.efficiency, person.hours()) for name, person in self.people.items()}

    def _about_a_task(self, task, verb, data):
        if verb == "updated":
            task |= data
        elif verb in ("pinned", "unpinned"):
            task["pinned_to"] = data.get("analyst")
        elif verb in ("completed", "cancelled", "reopened"):
            task["open"] = verb == "reopened"

    def _about_a_person(self, person, verb, data):
        working = set().union(*(slots(window["start"], window["end"]) for window in data.get("windows", ())))
        if verb == "updated":
            person.efficiency = data["default_efficiency"]
        elif verb == "pattern_changed":
            person.usual = {hour for hour in SLOTS if hour % 24 < 4}
        elif verb == "absent":
            person.absences.append(slots(data["from"], data["until"]))
        elif verb == "returned":
            back = slot(data["from"])
            person.absences = [{h for h in away if h < back or back not in away} for away in person.absences]
        elif "from" in data:
            person.stated |= {hour: hour in working for hour in slots(data["from"], data["until"])}
        else:
            person.plain = working
            person.usual = set()
            person.stated = {}


def facts_of(stepped):
    team = stepped.mirror.team
    tasks = {id_: (task.priority, task.title, task.pinned_to) for id_, task in team.tasks.items()}
    people = {}
    for name, analyst in team.analysts.items():
        windows = analyst.hours.windows(team.now, team.rest)
        working = {h for h in SLOTS if any(s <= MORNING.timestamp() + h * HOUR < e for s, e in windows)}
        people[name] = analyst.profile.default_efficiency, working
    return tasks, people


def about_a_task(kind, **fields):
    return st.fixed_dictionaries({"id": st.sampled_from(TASKS), **fields}).map(lambda data: event(kind, **data))


people = st.sampled_from(PEOPLE)
starts = st.sampled_from([0, 2, 4, 24, 26])
happenings = st.one_of(
    about_a_task("task.arrived", type=st.just("check")),
    about_a_task("task.updated", priority=st.integers(1, 3)),
    about_a_task("task.updated", priority=st.integers(1, 3), title=st.sampled_from(["one", "two", None])),
    about_a_task("task.pinned", analyst=people),
    about_a_task("task.declined", analyst=people),
    about_a_task("task.progressed", analyst=people, progress=st.sampled_from([0, 0.5])),
    *(about_a_task(f"task.{verb}") for verb in ("unpinned", "completed", "cancelled", "reopened")),
    st.builds(lambda a, e: event("analyst.updated", id=a, default_efficiency=e), people, st.integers(0, 2)),
    st.builds(lambda a, start: shift(a, (start, start + 6)), people, starts),
    st.builds(
        lambda a, start, on: span(a, (start, start + 4), *[(start + 1, start + 3)][:on]), people, starts, st.booleans()
    ),
    st.builds(lambda a: pattern(a, EVERYDAY), people),
    st.builds(
        lambda a, start: event("analyst.absent", id=a, until=at(start + 5), **{"from": at(start)}), people, starts
    ),
    st.builds(lambda a, start: event("analyst.returned", id=a, **{"from": at(start + 1)}), people, starts),
)


class Producers(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        opening = [configured(clock="wall", search_seconds=0), *(shift(name) for name in PEOPLE)]
        self.team = SteppedTeam(*(document | {"time": at(-1)} for document in opening))
        self.made = 0
        self.on_the_way = []
        self.delivered = []  # each with when it is taken to have happened

    @rule(document=happenings, source=st.sampled_from(list(CLOCK_ERRORS)), is_prompt=st.booleans())
    def something_happens(self, document, source, is_prompt):
        self.team.wall += TICK
        self.made += 1
        document = document | {"id": f"e{self.made}", "source": source}
        del document["time"]
        if CLOCK_ERRORS[source] is not None:
            document["time"] = at((self.team.wall + CLOCK_ERRORS[source] - MORNING.timestamp()) / HOUR)
        if is_prompt:
            self._deliver(document)
        else:
            self.on_the_way.append(document)

    @precondition(lambda self: self.on_the_way)
    @rule(choice=st.integers(0, 20))
    def one_comes_late(self, choice):
        self._deliver(self.on_the_way.pop(choice % len(self.on_the_way)))

    @precondition(lambda self: self.delivered)
    @rule(choice=st.integers(0, 20))
    def one_comes_again(self, choice):
        _, document = self.delivered[choice % len(self.delivered)]
        assert self.team.outcome(document).name == "duplicate"

    @invariant()
    def the_team_agrees_with_the_plain_model(self):
        assert facts_of(self.team) == self._plain(self.delivered)
        assert self.team.ledger.counts.applied == len(self.delivered) + 1 + len(PEOPLE)

    def _plain(self, delivered):
        arrivals = {d["data"]["id"]: at for at, d in reversed(delivered) if d["type"].endswith("arrived")}

        def is_about_an_earlier_task(at, document):
            return document["type"].endswith("cancelled") and at < arrivals.get(document["data"]["id"], 0) - 5 * TICK

        in_order = sorted(delivered, key=lambda pair: pair[0])
        return PlainTeam([document for at, document in in_order if not is_about_an_earlier_task(at, document)]).facts()

    def _deliver(self, document):
        self.team.wall += TICK
        stated = datetime.fromisoformat(document["time"]).timestamp() if "time" in document else self.team.wall
        happened = min(round(stated), self.team.wall)
        before = facts_of(self.team)
        outcome = self.team.outcome(document)
        self.delivered.append((happened, document))

        assert outcome.name in ("applied", "ignored", "waiting")
        has_arrived = any(
            d["type"].endswith("arrived") and d["data"]["id"] == document["data"]["id"] for _, d in self.delivered
        )
        assert (outcome.name == "waiting") == (document["data"]["id"] in TASKS and not has_arrived)
        if outcome.name != "applied":
            assert outcome.reason
            assert facts_of(self.team) == before
        elif not outcome.reason and not document["type"].endswith("arrived"):
            # Plainly applied, so things are as they would be if it had been the last word.
            as_last_word = self._plain([*self.delivered[:-1], (float("inf"), document)])
            assert _part_about(document, facts_of(self.team)) == _part_about(document, as_last_word)


def _part_about(document, facts):
    """An absence or a return lies over hours whenever they were sent, so only the rest can be overtaken."""
    tasks, people = facts
    id_ = document["data"]["id"]
    if document["type"].endswith(("absent", "returned")):
        return None
    return tasks.get(id_) if id_ in TASKS else people[id_]


TestProducers = Producers.TestCase
TestProducers.settings = settings(max_examples=30, stateful_step_count=40)
