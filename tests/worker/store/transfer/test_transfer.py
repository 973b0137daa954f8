"""Export and import."""

import gzip
import json
import random
from pathlib import Path

import pytest

from shared import limits
from shared.errors import BadInput
from tests.support.builders import arrived, event, staffed
from worker.files.output.atomic_write import replace_private_file
from worker.files.tables.text import rereadable_lines
from worker.service.stepping import take_step
from worker.store import inbox, teams, tokens, webhooks
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica
from worker.store.tokens import Role
from worker.store.transfer.exporting import export_team
from worker.store.transfer.importing import import_team

FORMAT_1 = Path(__file__).parents[3] / "released/release-1/export.jsonl"


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        apply(client, "nav", *staffed("a"), arrived("x"), arrived("x"), arrived("é"), arrived("bad", priority=0))
        webhooks.add(client, "nav", "http://127.0.0.1:9/hook")
        yield client


def apply(redis, team, *events):
    inbox.append(redis, team, [json.dumps(one).encode() for one in events])
    take_step(Replica(redis, team))


def exported(redis):
    return "".join(line + "\n" for line in export_team(redis, "nav")).encode()


def load(redis, path, content, team="copy", restored=False):
    path.write_bytes(content)
    with rereadable_lines(path) as read_lines:
        import_team(redis, team, read_lines, restored)


@pytest.mark.parametrize(
    "saved",
    [bytes, gzip.compress, lambda content: content.decode().replace("\n", "\r\n").encode("utf-16")],
    ids=["as written", "gzip", "by PowerShell"],
)
def test_import_reads_whatever_export_writes_however_large(redis, tmp_path, monkeypatch, saved):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    apply(redis, "nav", *(event("clock.ticked") for _ in range(990)))
    load(redis, tmp_path / "export", saved(exported(redis)))
    assert inbox.status(redis, "copy") == inbox.status(redis, "nav")
    assert redis.xrange("evenhand:{copy}:events") == redis.xrange("evenhand:{nav}:events")
    assert {redis.ttl(key) for key in redis.keys("evenhand:{copy}*")} == {-1}


def test_any_one_byte_changed_or_any_cut_is_refused_before_anything_is_written(redis, tmp_path):
    content = exported(redis).rstrip()
    keys = sorted(redis.keys())
    dice = random.Random(0)
    for place in [*range(40), *dice.sample(range(len(content)), 60), len(content) - 1]:
        for damaged in (content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :], content[:place]):
            with pytest.raises(BadInput):
                load(redis, tmp_path / "export", damaged)
    assert sorted(redis.keys()) == keys


def test_an_export_with_no_checksum_is_refused_if_a_record_cannot_be_read(redis, tmp_path):
    with pytest.raises(BadInput, match="damaged"):
        load(redis, tmp_path / "export", FORMAT_1.read_bytes().replace(b"serial", b"seriak", 1))
    assert not teams.exists(redis, "copy")


def test_a_full_server_can_still_be_exported(redis):
    whole = exported(redis)
    redis.config_set("maxmemory", 1)
    assert exported(redis) == whole


def test_an_export_that_fails_leaves_the_old_file_whole(tmp_path):
    def lines():
        yield "half"
        raise OSError(28, "No space left on device")

    (path := tmp_path / "backup").write_text("last night's")
    with pytest.raises(BadInput, match="No space"):
        replace_private_file(path, lines())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["last night's"]


def test_a_copys_webhooks_are_paused(redis, tmp_path):
    load(redis, tmp_path / "export", exported(redis))
    assert [endpoint.paused for team in ("nav", "copy") for endpoint in webhooks.of_team(redis, team)] == [False, True]


@pytest.mark.parametrize("told", [True, False], ids=["on another server", "where it was deleted"])
def test_a_restored_team_uses_no_revision_number_again(redis, tmp_path, told):
    tokens.add(redis, "nav", Role.MANAGER)
    backup = exported(redis)
    apply(redis, "nav", arrived("after the backup"))
    seen = inbox.status(redis, "nav").revision
    teams.delete(redis, "nav")
    assert (tokens.of_team(redis, "nav"), redis.smembers("evenhand:webhooks")) == ({}, set())
    if told:
        redis.flushall()

    load(redis, tmp_path / "export", backup, "nav", restored=told)
    take_step(Replica(redis, "nav"))
    assert inbox.status(redis, "nav").revision > seen
    assert len(tokens.of_team(redis, "nav")) == 1
