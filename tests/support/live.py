"""A running service, and its teams as their users see them."""

import json
from itertools import count

import httpx

from tests.support.processes import EVENHAND, Process, evenhand, until
from tests.support.reference import assert_folds_to, assert_valid
from worker.store.redis.connection import connect

_teams = count()


class Service(Process):
    def __init__(self, folder, *options, redis_url=None, **variables):
        self.data = folder / "data"
        self._redis_url = redis_url
        where = ["--redis-url", redis_url] if redis_url else ["--data", self.data]
        super().__init__([*EVENHAND, "up", "--port", 0, *where, *options], folder / "evenhand.log", **variables)

    def start(self):
        super().start()
        self.url = self.says(r"ready at (http://[\d.]+:\d+)")[1]
        self.redis_url = self._redis_url or (self.data / "redis.url").read_text().strip()
        self.redis = connect(self.redis_url)
        self.http = httpx.Client(base_url=self.url, trust_env=False, verify=False, timeout=30)

    def kill(self):
        self.http.close()
        self.redis.close()
        super().kill()

    def admin(self, *arguments, **options):
        return evenhand(*arguments, "--redis-url", self.redis_url, **options)

    def team(self, name=None):
        return LiveTeam(self, name or f"team-{next(_teams)}")


class LiveTeam:
    def __init__(self, service, name):
        self.service = service
        self.name = name
        self.path = f"/v1/teams/{name}"

    def key(self, name):
        return f"evenhand:{{{self.name}}}:{name}"

    def get(self, route, **params):
        return self.service.http.get(f"{self.path}/{route}", params=params or None).raise_for_status().json()

    def status(self):
        return self.get("status")

    def post(self, body, **options):
        return self.service.http.post(f"{self.path}/events", json=body, **options)

    def add(self, *events):
        """A bare XADD of each, with no waiting."""
        with self.service.redis.pipeline() as pipe:
            for event in events:
                pipe.xadd(self.key("events"), {"event": event if isinstance(event, bytes) else json.dumps(event)})
            pipe.execute()

    def settle(self, seconds=30):
        return until(lambda: (status := self.get("status"))["settled"] and status, seconds)

    def send(self, *events):
        """Post, wait until settled, and return the plan, checked against the problem and the revisions."""
        self.post(events).raise_for_status()
        return self.checked_plan()

    def checked_plan(self):
        def snapshot():
            self.settle()
            plan = self.get("plan")
            problem = self.get("problem")
            return plan["as_of"] == problem["as_of"] and self.get("status")["settled"] and (plan, problem)

        plan, problem = until(snapshot)
        assert_valid(problem, plan)
        assert_folds_to(self.revisions(), plan)
        return plan

    def revisions(self):
        return [json.loads(entry[b"event"])["data"] for _, entry in self.service.redis.xrange(self.key("allocations"))]
