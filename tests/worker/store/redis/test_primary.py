import pytest

from shared.errors import Unavailable
from worker.store.redis.primary import Server, confirm_primary

OURS = Server("ours", "")


def view(run, epoch=1, flags="master"):
    return {"runid": run, "config-epoch": epoch, "flags": flags}


@pytest.mark.parametrize("run", ["ours", "", "ours before a restart"])
@pytest.mark.parametrize("place", [0, 2])
def test_nothing_is_acknowledged_during_a_failover_whatever_its_leader_knows_of_the_primary(run, place):
    views = [view("ours"), view("ours")]
    views.insert(place, view(run, flags="master,failover_in_progress,force_failover"))
    with pytest.raises(Unavailable, match="is failing over"):
        confirm_primary(OURS, views)


@pytest.mark.parametrize("run", ["another", ""])
def test_sentinels_that_have_not_heard_of_a_failover_cannot_clear_the_old_primary(run):
    with pytest.raises(Unavailable, match="has failed over"):
        confirm_primary(OURS, [view("ours"), view("ours"), view(run, epoch=2)])


def test_one_up_to_date_sentinel_clears_the_new_primary_and_none_cannot():
    confirm_primary(OURS, [view("", epoch=2), view("the old one"), view("ours", epoch=2)])
    with pytest.raises(Unavailable, match="no Sentinel answers"):
        confirm_primary(OURS, [])
