from scheduler.pages.analyst_desk import Desks
from scheduler.pages.manager_board import board_of
from scheduler.previews.proposal_gain import proposal_of
from scheduler.team.documents import learned_by, problem_of, published_plan, reading_time
from scheduler.team.looking_ahead import look_ahead
from scheduler.team.planning import plan
from tests.support.builders import HOUR, arrived, event, progressed, shift, staffed
from tests.support.stepped import SteppedTeam


def test_questions_change_nothing_even_when_asked_about_a_later_time():
    stepped = SteppedTeam(*staffed("a", review="moves", move_cost=0.01), *(arrived(f"t{i}") for i in range(8)))
    stepped.send(progressed("t0", "a", 0.5), event("task.completed", id="t1"), shift("b", (0, 8)))
    stepped.send(event("plan.rejected", proposal=stepped.ledger.review.pending), shift("c", (0, 8)))
    mirror = stepped.mirror
    before = mirror.team.copy().tables
    assert all(before[name] for name in ("refusal", "done", "hand", "proposal"))

    for now in (mirror.team.now + hours * HOUR for hours in (0, 1, 9, 72)):
        instance = mirror.instance(now)
        plan(mirror.team, instance, look_ahead(mirror.team, instance), {"t2": "c"})
        Desks(mirror, now).of("a")
        learned_by(mirror.team)
        for question in (board_of, proposal_of, problem_of, published_plan, reading_time):
            question(mirror, now)

    assert mirror.team.tables == before
