import json

from scheduler.search.budget import Budget
from scheduler.team.state.codec import decode
from scheduler.team.state.records import SearchResult
from tests.support.builders import arrived, staffed
from worker.service import searching, stepping
from worker.service.search_watchdog import SearchWatchdog
from worker.store import inbox
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica


def test_a_burst_is_waited_out_so_that_it_makes_one_search(server, monkeypatch):
    burst = [arrived(f"t{i}", priority=1) for i in range(5)]
    with connect(server.url) as redis:

        def apply(*events):
            inbox.append(redis, "nav", [json.dumps(event).encode() for event in events])
            return stepping.take_step(Replica(redis, "nav"))

        # Each pause of the search's is a moment in which one more event of the burst is applied.
        monkeypatch.setattr(searching, "sleep", lambda seconds: burst and apply(burst.pop()))
        monkeypatch.setattr(searching, "budget_for", lambda *_: Budget(0, 1, stopwatch=lambda: 0))
        request = apply(*staffed("a", "b"), burst.pop()).search
        searcher = Replica(redis, "nav")
        searching.search(searcher, request.number, SearchWatchdog())

        assert not burst
        assert decode(SearchResult, redis.get(searcher.keys.result)).applied == len(staffed("a", "b")) + 5
