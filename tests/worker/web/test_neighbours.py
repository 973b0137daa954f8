"""One team's pages, questions and events leave others alone."""

import json
import os
import signal
from threading import Event, Thread

from tests.support.builders import arrived, assignees, event, staffed
from tests.support.live import Service
from tests.support.processes import roles_of, until


def test_a_desk_is_sent_again_for_its_own_changes_and_not_for_a_colleagues(team):
    team.send(*staffed("a", "b"), arrived("mine", pinned_to="a"), arrived("theirs", pinned_to="b"))
    with team.service.http.stream("GET", f"{team.path}/desk/changes?analyst=a") as response:
        desks = (json.loads(line[5:]) for line in response.iter_lines() if line.startswith("data:"))
        assert next(desks)["analyst"]["tasks"][0].get("title") is None
        for number in range(10):
            team.send(event("task.updated", id="theirs", title=str(number)))
        team.send(event("task.updated", id="mine", title="New"))
        assert next(desks)["analyst"]["tasks"][0]["title"] == "New"


def test_the_board_has_the_first_of_a_backlog_and_finds_the_rest(team):
    team.send(*staffed("a", length=1), *(arrived(f"t{i}", title=f"Break {i}.") for i in range(300)))
    board = team.get("board")
    assert (len(board["deferred"]), board["deferred_counts"]) == (100, {"overload": 299})
    assert [task["id"] for task in team.get("board", query="break 287.")["deferred"]] == ["t287"]


def test_events_are_taken_while_questions_are_stuck_and_a_busy_team_gives_way(tmp_path):
    with Service(tmp_path, "--fold-processes", 1) as service:
        busy, quiet = service.team(), service.team()
        busy.send(*staffed("a"))
        [thinking] = roles_of(service.popen.pid, "thinking")
        os.kill(thinking, signal.SIGSTOP)
        is_over = Event()

        def never_pause():
            while not is_over.is_set():
                busy.add(event("clock.ticked"))

        (sending := Thread(target=never_pause)).start()
        try:
            until(lambda: busy.status()["applied"] > 100)
            assert assignees(quiet.send(*staffed("a"), arrived("x"))) == {"x": "a"}
        finally:
            is_over.set()
            sending.join()
        os.kill(thinking, signal.SIGKILL)
        assert quiet.get("forecast")["tasks"][0]["id"] == "x"
