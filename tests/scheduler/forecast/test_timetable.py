import random
from itertools import pairwise

import pytest

from scheduler.pages.manager_board import board_of
from tests.support.builders import HOUR, arrived, at, configured, cut_off, event, progressed, shift, staffed, tick
from tests.support.histories import SEEDS
from tests.support.stepped import SteppedTeam

SURE = {"check": {"mean_seconds": HOUR, "sd_seconds": 0}}


def rows(*events):
    team = SteppedTeam(*events)
    return board_of(team.mirror, team.mirror.team.now).analysts


def hours(cards):
    return {card.id: pytest.approx((card.start_seconds / HOUR, card.end_seconds / HOUR)) for card in cards}


def test_a_check_is_expected_after_its_work_with_someone_else_and_round_their_break():
    work = [arrived("x"), progressed("x", "a"), arrived("check", checks="x")]
    a, b = rows(*staffed("a", task_types=SURE), shift("b", (0, 1.5), (2, 8)), *work)
    assert (a.expected, b.tasks, hours(b.expected)) == ([], [], {"check": (1, 2.5)})


def test_urgent_work_that_comes_off_hold_puts_back_the_queue_that_it_passes():
    queued = [arrived(id_, priority=3) for id_ in "xyz"]
    (a,) = rows(*staffed("a", task_types=SURE), *queued, arrived("urgent", priority=1, not_before=at(0.5)))
    assert hours(a.expected) == {"urgent": (1, 2)}
    assert hours(a.tasks) == {"x": (0, 1), "y": (2, 3), "z": (3, 4)}


def test_a_hold_with_no_end_in_sight_is_not_drawn_and_nor_is_what_waits_for_it():
    (a,) = rows(*staffed("a"), arrived("x"), event("task.held", id="x"), arrived("y", after=["x"]), tick(6))
    assert a.expected == []


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_drawn_could_happen(seed):
    chance = random.Random(seed)
    events = [configured(), *(shift(analyst, (0, 2), (2.5, 12)) for analyst in "abcd")]
    for fund in "FGHIJ":
        events += [
            cut_off(fund, chance.uniform(3, 8)),
            arrived(fund, group=fund, complexity=chance.uniform(0.3, 2), priority=chance.randint(1, 3)),
            arrived(f"{fund}-held", group=fund, not_before=at(chance.uniform(0.1, 3)), type="short"),
            *(arrived(f"{fund}-check{i}", group=fund, checks=fund, complexity=0.5) for i in (1, 2)),
            arrived(f"{fund}-sign", group=fund, after=[f"{fund}-check1", f"{fund}-held"], type="short"),
        ]
    drawn = {row.id: sorted(row.tasks + row.expected, key=lambda card: card.start_seconds) for row in rows(*events)}
    cards = {card.id: card for lane in drawn.values() for card in lane}
    takers = {card.id: analyst for analyst, lane in drawn.items() for card in lane}
    assert len(cards) == sum(map(len, drawn.values())) == 25
    for lane in drawn.values():
        assert all(first.end_seconds <= second.start_seconds for first, second in pairwise(lane))
    for card in cards.values():
        assert all(cards[id_].end_seconds <= card.start_seconds for id_ in card.waits_for)
        assert card.start_seconds >= (card.not_before_seconds or 0) - 0.001
        assert not 2 * HOUR <= card.start_seconds < 2.5 * HOUR
    for fund in "FGHIJ":
        assert len({takers[id_] for id_ in (fund, f"{fund}-check1", f"{fund}-check2")}) == 3
