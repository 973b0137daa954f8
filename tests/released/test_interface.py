from pathlib import Path

import pytest

from tests.released.interface import demands_added, promises

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
# It is still 7 days until someone sets it. But as a default it undid a longer period whenever the option was left out.
CORRECTED = {f"evenhand {command}: defaults --retention-days to 7.0" for command in ("up", "worker")}


@pytest.fixture(scope="module")
def current(service):
    return promises(service)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_all_that_a_release_offered_is_still_offered(current, release):
    released = set((release / "interface.txt").read_text().splitlines())
    assert sorted(released - current - CORRECTED) == []
    assert sorted(demands_added(released, current)) == []


def test_a_new_demand_is_a_break_unless_it_is_inside_something_new():
    released = {"e: takes event.data as object"}
    added = {"e: needs event.data.why", "e: needs event.data.extra.why", "new: needs event.data.id"}
    assert list(demands_added(released, released | added)) == ["e: needs event.data.why"]
