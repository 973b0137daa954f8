"""No revision gives a task to someone barred, or before it is ready. The rules are restated here, from the events."""

from collections import defaultdict

from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import problem_of
from tests.support.builders import arrived, at, event, progressed, staffed
from tests.support.reference import folded
from tests.support.stepped import SteppedTeam

tasks = st.sampled_from(["u", "v", "w", "x", "u.1", "u.2"])
analysts = st.sampled_from("abc")
times = st.sampled_from([at(0.5), at(1), at(2)])
rules = st.fixed_dictionaries(
    {},
    optional={
        "after": st.lists(tasks, max_size=2),
        "checks": tasks,
        "not_by": st.lists(analysts, max_size=1),
        "requires": st.sampled_from([[], ["q"]]),
        "not_before": times,
        "group": st.just("F"),
    },
)
happenings = st.one_of(
    st.builds(lambda t, r: arrived(t, **r), st.sampled_from("wx"), rules),
    st.builds(lambda t, r: event("task.updated", id=t, **r), tasks, rules),
    st.builds(progressed, tasks, analysts, st.sampled_from([0, 0.5, 1])),
    st.builds(lambda k, t: event(f"task.{k}", id=t), st.sampled_from(["cancelled", "reopened", "resumed"]), tasks),
    st.builds(lambda t, u: event("task.held", id=t, until=u), tasks, st.none() | times),
    st.builds(lambda t, a, n: event("task.pinned", id=t, analyst=a, next=n), tasks, analysts, st.booleans()),
    st.builds(
        lambda a, e: event("analyst.updated", id=a, qualifications={"q": e}),
        analysts,
        st.sampled_from([None, False]) | times,
    ),
    st.builds(lambda r: event("group.updated", id="F", requires=r), st.sampled_from([[], ["q"]])),
    st.just(event("task.split", id="u", parts=2)),
    st.just(event("plan.approved")),
)


class Rules:
    def __init__(self):
        self.tasks = {}
        self.open = set()
        self.workers = defaultdict(set)
        self.expiries = {}
        self.group_requires = []

    def each_of(self, id_):
        return {id_, f"{id_}.1", f"{id_}.2"}

    def take(self, kind, data, outcome):
        id_ = data.get("id")
        reached = self.each_of(id_) & self.open or {id_} & self.tasks.keys()
        if kind == "task.progressed" and id_ in self.tasks and not (id_ == "u" and "u.1" in self.tasks):
            self.workers[id_].add(data["analyst"])
        if kind == "task.updated" and "reopened" in (outcome.reason or ""):
            self.tasks[id_] |= data
        if outcome.name != "applied":
            return
        if kind == "task.arrived":
            self.tasks[id_] = dict(data)
            self.open.add(id_)
        elif kind == "task.reopened":
            self.open.add(id_)
        elif kind == "task.split":
            self.tasks |= {part: dict(self.tasks[id_]) for part in ("u.1", "u.2")}
            self.open = self.open - {id_} | {"u.1", "u.2"}
        elif kind == "task.cancelled" or data.get("progress") == 1:
            self.open -= reached
            self.change(reached, held="")
        elif kind == "task.updated":
            self.change(reached, **data)
        elif kind in ("task.held", "task.resumed"):
            self.change(reached, held=(data["until"] or at(999)) if kind == "task.held" else "")
        elif kind == "analyst.updated":
            self.expiries[id_] = at(999) if data["qualifications"]["q"] is None else data["qualifications"]["q"] or ""
        elif kind == "group.updated":
            self.group_requires = data["requires"]

    def change(self, ids, **fields):
        for id_ in ids:
            self.tasks[id_] |= fields

    def check(self, id_, analyst, now):
        task = self.tasks[id_]
        assert now >= max(task.get("held", ""), task.get("not_before", ""))
        for prerequisite in filter(None, [*task.get("after", ()), task.get("checks")]):
            assert prerequisite in self.tasks
            assert not self.each_of(prerequisite) & self.open
        assert not any(analyst in self.workers[made] for made in self.each_of(task.get("checks")))
        assert analyst not in task.get("not_by", ())
        if task.get("requires") or (task.get("group") and self.group_requires):
            assert now < self.expiries.get(analyst, "")


@settings(max_examples=40)
@given(st.lists(happenings, min_size=10, max_size=35), st.sampled_from(["off", "moves", "all"]))
def test_no_revision_gives_a_task_to_someone_barred_or_before_it_is_ready(events, review):
    team = SteppedTeam(*staffed(*"abc", review=review))
    plain = Rules()
    for number, sent in enumerate([arrived("u"), arrived("v", checks="u"), *events]):
        now = at(number / 15)
        kind = sent["type"].removeprefix("evenhand.")
        data = {"proposal": str(team.ledger.review.proposals)} if kind == "plan.approved" else sent["data"]
        if kind.startswith("task.") and kind != "task.arrived" and data["id"] not in plain.tasks:
            continue  # it would wait, and other tests see to that
        if kind == "task.updated" and {"after", "checks"} & data.keys() and data["id"] == "u" and "u.1" in plain.tasks:
            continue  # it may be a circle for one part and not for the other
        published = len(team.revisions)
        plain.take(kind, data, team.outcome(sent | {"id": f"e{number}", "time": now, "data": data}))
        if team.outcomes[f"e{number}"].name == "rejected":
            continue  # which does not move the clock
        for count in {*range(published + 1, len(team.revisions)), len(team.revisions)}:
            for analyst, queue in folded(team.revisions[:count])[0].items():
                for task in queue:
                    plain.check(task, analyst, now)

    afresh = problem_of(Mirror(team.mirror.team.copy()), team.ledger.clock.now)
    assert afresh.model_dump(mode="json") == team.problem()
