import pytest

from tests.support.builders import arrived, assignees, at, event, progressed, shift, staffed


def ordinary(team):
    skills = event("analyst.updated", id="unskilled", default_efficiency=0)
    tasks = [arrived(f"t/{i}", priority=i % 3 + 1, precision=i / 30, due=at(2 + i / 4)) for i in range(28)]
    return team.send(
        *staffed("a", "b", "c", "unskilled", drift_threshold=1e9),
        skills,
        shift("out"),
        *tasks,
        progressed("t/3", "a", 0.4),
    )


@pytest.mark.parametrize("task", ["t/4", "t/3", "t/26"], ids=["waiting", "in hand", "deferred"])
def test_pinning_changes_the_score_by_exactly_what_was_promised(team, task):
    before = ordinary(team)
    status = team.get("status")
    found = team.get(f"tasks/{task}/alternatives")
    able = [one for one in found if not one["cannot"]]
    assert {one["analyst"]: one["cannot"] for one in found[len(able) :]} == {
        "unskilled": "lacks the skill",
        "out": "has no time left",
    }
    assert [one["objective_change"] for one in able] == sorted((one["objective_change"] for one in able), reverse=True)
    assert (team.get("plan"), team.get("status")) == (before, status)

    choice = next(one for one in able if not one["current"])
    after = team.send(event("task.pinned", id=task, analyst=choice["analyst"]))
    for name in ("log_utility", "objective"):
        assert after["score"][name] - before["score"][name] == pytest.approx(choice[f"{name}_change"], abs=1e-9)


def test_what_if_is_answered_on_a_copy(team):
    before = ordinary(team)

    def what_if(*events):
        return team.service.http.post(f"{team.path}/what-if", json=events)

    leaves = what_if(shift("b", (0, 5))).json()
    joins = what_if(shift("new", (0, 8))).json()
    assert leaves["after"]["missing_hours"] == pytest.approx(leaves["before"]["missing_hours"] + 3)
    assert (joins["after"]["deferred_tasks"], "new" in assignees(joins["plan"]).values()) == (0, True)
    assert what_if(event("task.cancelled", id="typo")).status_code == 422
    assert team.get("plan") == before


def test_a_proposal_is_on_the_plan_and_in_the_status(team):
    plan = team.send(*staffed("a", review="all"), arrived("x"))
    assert plan["proposal"] == team.get("proposal")
    assert plan["proposal"]["changes"] == [{"task": "x", "from": None, "to": "a"}]
    assert assignees(team.send(event("plan.approved", proposal=team.get("status")["proposal"]))) == {"x": "a"}
    assert team.get("proposal") is None
