"""A reply that is lost after EXEC, and an erasure under load."""

import re
import secrets

from tests.support.archives import archived_rows
from tests.support.builders import event, shift
from tests.support.cutting import CuttingProxy, is_a_transaction
from tests.support.erasures import in_redis
from tests.support.faults.servers import OneServer
from tests.support.processes import evenhand, until


class LostReplies(OneServer):
    """Every process reaches the server through a proxy."""

    def __init__(self, folder):
        super().__init__(folder)
        self._proxy = self.enter_context(CuttingProxy(self._server.port))
        self.url = self._proxy.url
        self.faults = {"reply lost after EXEC": self._lose_a_reply}

    def _lose_a_reply(self, dice):
        """That of a step's commit, or of a producer's events."""
        stream = dice.choice([b":journal", b":events"])

        def adds_to_it(command):
            added_to = (words[1] for words in command if words[0] == b"XADD")
            return is_a_transaction(command) and any(key.endswith(stream) for key in added_to)

        self._proxy.cut(dice.randrange(3), after=True, among=adds_to_it)
        until(lambda: self._proxy.was_cut, 60)


def erase_under_load(run, dice):
    """Someone joins, is given work and leaves. Their erasure loses a reply, and is run again."""
    producer = run.producers[-1]  # the first team's webhook must never see one revision with two bodies
    team = producer.team
    leaver = f"leaver{secrets.token_hex(4)}"
    name = f"Nemo {leaver.upper()}son"
    for document in (shift(leaver, (0, 1000)), event("analyst.updated", id=leaver, name=name), event("plan.requested")):
        producer.send(document)
    until(lambda: run.redis.hget(team.key("state"), f"queue:{leaver}"), 60)
    producer.send(event("analyst.removed", id=leaver))

    def stored():
        return repr((in_redis(run.redis, team.key("*")), archived_rows(run.redis, run.archive, team.name)))

    earlier = _pseudonyms(stored())
    with run.kept_busy(), CuttingProxy(run.redis.connection_pool.connection_kwargs["port"]) as proxy:
        command = ["erase", team.name, leaver, "--yes", "--archive", run.archive, "--redis-url", proxy.url]
        proxy.cut(dice.randrange(8), after=True, among=is_a_transaction)
        cut_off = evenhand(*command)
        assert (cut_off.returncode, "was lost" in cut_off.stderr) == (2, True), cut_off.stderr
        finished = evenhand(*command)
        assert finished.returncode == 0, finished.stderr
    left = stored()
    assert leaver not in left.lower()
    assert _pseudonyms(left) - earlier == _pseudonyms(finished.stderr)


def _pseudonyms(text):
    return set(re.findall(r"erased-[0-9a-f]{8}", text))
