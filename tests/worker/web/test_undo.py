"""Who may undo what, and taking back a file."""

import json

import pytest

from tests.support.builders import arrived, at, by_id, completed, event, staffed
from tests.support.live import Service
from tests.support.processes import evenhand
from tests.support.recorded import undone
from worker.store import tokens
from worker.store.tokens import Role

HOLDERS = {
    "manager": (Role.MANAGER, None),
    "detector": (Role.PRODUCER, None),
    "other detector": (Role.PRODUCER, None),
    "a": (Role.ANALYST, "a"),
    "a's phone": (Role.ANALYST, "a"),
    "b": (Role.ANALYST, "b"),
}


@pytest.fixture(scope="module")
def send_as(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("undo")) as service:
        team = service.team("nav")
        team.send(*staffed("a", "b"))
        secrets = {who: tokens.add(service.redis, "nav", *holder, name="Sam")[1] for who, holder in HOLDERS.items()}

        def send(who, document):
            answer = team.post(document, params={"wait": True}, headers={"Authorization": f"Bearer {secrets[who]}"})
            return answer.raise_for_status().json()["outcomes"][0]

        yield send


@pytest.mark.parametrize(
    ("sender", "undoer", "outcome"),
    [
        ("a", "a's phone", "applied"),
        ("a", "b", "ignored"),
        ("a", "manager", "applied"),
        ("a", "detector", "ignored"),
        ("manager", "a", "ignored"),
        ("detector", "detector", "applied"),
        ("detector", "other detector", "ignored"),
    ],
)
def test_a_manager_may_undo_any_event_and_others_only_their_own(send_as, sender, undoer, outcome):
    task = f"{sender} {undoer}"
    send_as("detector", arrived(task))
    send_as(sender, done := completed(task, "a"))
    told = send_as(undoer, undone(done))
    assert (told["outcome"], "is not yours" in told.get("reason", "")) == (outcome, outcome == "ignored")
    assert (send_as("manager", event("task.cancelled", id=task))["outcome"] == "applied") == (outcome == "applied")


def test_a_file_is_taken_back_whole_and_can_be_sent_again(team, tmp_path):
    def send(text):
        (sheet := tmp_path / "tasks.csv").write_text(text)
        return json.loads(evenhand("send", team.name, sheet, "--json", "--url", team.service.url).stdout)

    def undo(sent):
        return evenhand("undo", team.name, sent["undo_id"], "--url", team.service.url)

    def priorities():
        return {id_: task["priority"] for id_, task in by_id(team.get("problem")["tasks"]).items()}

    team.send(*staffed("a"))
    monday = "id,type,priority,status\nx,check,2,open\ny,check,2,open\n"
    tuesday = "id,type,priority,status\nx,check,1,open\ny,check,2,done\nz,check,3,open\n"
    assert (undo(send(monday)).stdout, priorities()) == ("Undone.\n", {})
    send(monday)
    wrong = send(tuesday)
    assert (undo(wrong).returncode, priorities()) == (0, {"x": 2, "y": 2})
    assert (team.get("report", date="2026-03-02")["arrived"], team.get("report", date="2026-03-02")["completed"]) == (
        2,
        0,
    )

    again = undo(wrong)
    assert (again.returncode, "undone already" in again.stdout) == (1, True)
    assert (send(tuesday)["accepted"], priorities()) == (3, {"x": 1, "z": 3})


def test_a_sheet_that_closes_a_check_above_its_work_raises_no_breach(team, tmp_path):
    team.send(*staffed("a", "b"))
    for status in ("open", "done"):
        (sheet := tmp_path / "tasks.csv").write_text(
            f"id,type,checks,assigned_to,status\nreview,check,nav,b,{status}\nnav,check,,a,{status}\n"
        )
        evenhand("send", team.name, sheet, "--url", team.service.url).check_returncode()
    plan = team.checked_plan()
    assert ({warning["code"] for warning in plan["warnings"]}, team.get("report")["completed"]) == ({"underload"}, 2)


def test_a_done_that_is_sent_again_once_anothers_is_undone_keeps_its_time(team):
    wrong = completed("x", "a", 1)
    team.send(*staffed("a", "b"), arrived("x", due=at(1.2)), wrong, completed("x", "b", 1.1), undone(wrong, 1.5))
    [ignored] = team.get("set-aside")
    team.service.http.post(f"{team.path}/set-aside/{ignored['id']}/resend").raise_for_status()
    report = team.get("report", date="2026-03-02")
    assert (by_id(report["analysts"])["b"]["completed"], report["missed_due"]) == (1, 0)


def test_undoing_for_a_mistyped_team_makes_no_team(service):
    assert evenhand("undo", "mistyped", "1", "--url", service.url).returncode == 2
    assert service.http.get("/v1/teams/mistyped/status").status_code == 404
