"""Whole erasures, judged by all that is stored before and after."""

import json
import random
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
from redis import RedisError

from shared.errors import BadInput, Unavailable
from tests.released import snapshot
from tests.support.builders import arrived, event, shift, staffed
from tests.support.cutting import CuttingProxy, is_a_transaction, is_not_a_greeting
from tests.support.erasures import TRACES, ByHand, a_career, in_redis
from tests.support.histories import SEEDS, any_event, opening
from tests.support.processes import evenhand
from worker.archive.database import Archive
from worker.erasure import from_archive, from_redis, redis_keys, stored_models, stream_rewriting
from worker.erasure.erasing import NOT_YET_CHOSEN
from worker.erasure.identity import Identity, IdentityFinder
from worker.erasure.progress import Turn
from worker.erasure.scrubbing import Scrubber
from worker.store import inbox, teams, tokens
from worker.store.history.rows import TrailRow
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step.replica import Replica
from worker.store.tokens import Role
from worker.store.transfer.exporting import export_team
from worker.store.transfer.importing import import_team

WHO = "zorblax"  # a plain word, so only knowing where ids are can find it
RELEASES = sorted(Path(__file__).parents[2].glob("released/release-*"))
HINTS = ("head", "journal", "signals", "lease", "archived")


def pseudonyms(stored):
    return set(re.findall(r"erased-[0-9a-f]{8}", repr(stored)))


def changed(before, after):
    return [place for place, value in before.items() if after.get(place) != value and place[0] not in HINTS]


def titles(team):
    replica = Replica(team.redis, team.name)
    replica.refresh()
    return {id_: task.title for id_, task in replica.team.tasks.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_after_any_history_they_are_gone_and_nothing_else_has_changed(nav, seed):
    chance = random.Random(seed)
    history = [*opening(), event("team.configured", settings={"search_generations": 1, "review": "moves"})]
    history += [any_event(chance, number / 15) for number in range(150)]
    history += [event("analyst.removed", 11, id="a")]
    for start in range(0, len(history), 10):
        some = (json.dumps(each).replace('"a"', f'"{WHO}"') for each in history[start : start + 10])
        nav.send(*(re.sub('"(Ann|Bo)"', "null", each).encode() for each in some))
    before = nav.everything()
    rows = nav.rows()

    preview = nav.preview(WHO)
    assert nav.everything() == before
    report = nav.erase(WHO)

    after = nav.everything()
    assert (nav.traces(WHO), report.findings.doubts) == ([], {})
    places = changed(before, after)
    assert [place for place in places if WHO not in repr((place, before[place]))] == []
    assert Counter(key.replace("-", "_") for key, _ in places) == preview.changed == report.changed
    assert_any_other_id_would_go_the_same_way(rows)
    nav.send(*(any_event(chance, 12) for _ in range(20)))
    assert not [row for row in nav.rows() if "Evenhand failed" in (row.reason or "")]


def assert_any_other_id_would_go_the_same_way(rows):
    """These are also a task's id, a type's, a fund's, a number and a word of our messages."""

    def erased(id_):
        scrubber = Scrubber(Identity(id_), "gone")
        for row in rows:
            values = {name: getattr(row, name) for name in TrailRow.__struct_fields__}
            values |= {"body": row.body.replace(WHO, id_).encode(), "reason": (row.reason or "").replace(WHO, id_)}
            after = scrubber.record(stored_models.TRAIL_ROW, values)
            yield after | {"body": json.loads(after["body"])}

    expected = list(erased(WHO))
    for id_ in ("t", "check", "F", "1", "analyst"):
        assert list(erased(id_)) == expected


@pytest.mark.long
def test_the_preview_is_what_then_happens_and_a_person_decides_the_rest(nav, fileless):
    def erase(*arguments):
        done = evenhand("erase", "nav", *arguments, "--redis-url", fileless.url, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    said = {"full": "Ask Mark Quillon", "first": "Ask Mark", "turned": "Quillon, Mark", "word": "mark to market"}
    said |= {"other": "Ask Mark Wu", "both": "Mark Quillon says Mark is out"}
    nav.send(
        *staffed("mk", "mw", search_generations=1),
        event("analyst.updated", id="mk", name="Mark Quillon"),
        event("analyst.updated", id="mw", name="Mark Wu"),
        *(arrived(id_, title=title) for id_, title in said.items()),
        arrived("quillon-handover", labels=["mk"]) | {"source": "/laptops/mark"},
        event("group.updated", id="F", name="Mark Quillon Trust"),
        event("analyst.removed", id="mk"),
    )
    producer, _ = tokens.add(nav.redis, "nav", Role.PRODUCER, name="Mark Quillon")
    own, _ = tokens.add(nav.redis, "nav", Role.ANALYST, "mk")
    nav.work()
    lines = list(export_team(nav.redis, "nav"))
    for name in ("copy", "rehearsal"):
        import_team(nav.redis, name, lambda: lines, restored=False)
    ByHand(nav.redis, nav.archive, "rehearsal").work()
    teams.delete(nav.redis, "rehearsal")
    before = nav.everything()

    shown = evenhand("erase", "nav", "mk", "--redis-url", fileless.url)
    assert "Nothing was changed" in shown.stderr
    for words in ("Ask Mark Quillon  ->", "title: mark to market", "quillon-handover", "evenhand erase copy mk"):
        assert words in shown.stdout
    codes = {doubt["text"].replace(NOT_YET_CHOSEN, "#"): doubt["code"] for doubt in erase("mk")["doubts"]}
    assert codes.keys() == {
        *("Ask Mark", "Quillon, Mark", "mark to market", "# says Mark is out"),
        *("mk", "/laptops/mark", "Mark Quillon Trust", "quillon-handover"),
    }
    refused = evenhand("erase", "nav", "mk", "--also", "nothing", "--yes", "--redis-url", fileless.url)
    assert "--also: 'nothing'" in refused.stderr
    choices = ["--also", codes["Ask Mark"], "--also", codes["Quillon, Mark"], "--also", "mk"]
    preview = erase("mk", *choices)
    assert nav.everything() == before
    assert preview["other_teams"] == ["copy", "rehearsal"]

    done = erase("mk", *choices, "--yes")
    pseudonym = done["pseudonym"]
    preview = json.loads(json.dumps(preview).replace(NOT_YET_CHOSEN, pseudonym))
    assert preview | {"copies": done["copies"]} == done
    assert Counter(key for key, _ in changed(before, nav.everything())) == preview["changed"]
    assert titles(nav) == {id_: preview["rewordings"].get(title, title) for id_, title in said.items()} | {
        "quillon-handover": None
    }
    assert (titles(nav)["word"], titles(nav)["turned"]) == ("mark to market", pseudonym)
    assert (preview["revoked_tokens"], preview["renamed_tokens"]) == ([own.id], [producer.id])
    assert [token.name for token in tokens.of_team(nav.redis, "nav").values()] == [pseudonym]

    erase(pseudonym, "--name", "Mark Quillon", "--also", codes["# says Mark is out"], "--yes")
    assert titles(nav)["both"] == f"{pseudonym} says {pseudonym} is out"
    assert pseudonyms(nav.everything()) == {pseudonym}
    rehearsal = ByHand(nav.redis, nav.archive, "rehearsal")
    rehearsal.erase("mk")
    assert "Ask Mark Quillon" not in repr(rehearsal.rows())
    assert not teams.exists(nav.redis, "rehearsal")


def test_a_name_in_place_of_an_id_erases_nothing(nav):
    a_career(nav, WHO)
    before = nav.everything()
    with pytest.raises(BadInput, match=f"did you mean the id '{WHO}'"):
        nav.erase("Zoë Quillon")
    assert nav.everything() == before


def test_colleagues_can_still_undo_and_no_undo_brings_the_leaver_back(nav):
    a_career(nav, WHO)
    removal = event("analyst.removed", 2, id=WHO)
    nav.send(removal)
    nav.send(retitling := event("task.updated", 2, id="other", title="New"), arrived("other", 2, title="Zoë Quillon"))
    pseudonym = nav.erase(WHO).pseudonym
    nav.send(*(event("event.undone", 2, source="test", id=each["id"]) for each in (removal, retitling)))
    assert titles(nav)["other"] == pseudonym
    assert [field for field in nav.redis.hkeys(Keys("nav").state) if field.startswith(b"analyst:")] == [b"analyst:b"]
    assert nav.traces(WHO, *TRACES) == []


def replaces_a_stream(command):
    return is_a_transaction(command) and any(words[0] == b"RENAME" for words in command)


@pytest.mark.parametrize(
    ("among", "sides"),
    [(replaces_a_stream, [True]), pytest.param(is_not_a_greeting, [False, True], marks=pytest.mark.long)],
    ids=["as each stream is replaced", "before and after each command"],
)
def test_it_can_be_cut_off_anywhere_and_is_finished_with_the_same_pseudonym(nav, fileless, tmp_path, among, sides):
    a_career(nav, WHO)
    assert nav.traces(WHO, *TRACES) == [WHO, *TRACES]
    keys = {key: nav.redis.dump(key) for key in nav.redis.keys("*")}
    before = nav.everything()
    nav.archive.close()
    database = (tmp_path / "nav.sqlite").read_bytes()
    kept = [place for place in before if place[0] in (*redis_keys.STREAMS, "set-aside", "archive")]
    cuts = 0
    with CuttingProxy(fileless.port) as proxy, connect(proxy.url) as unsteady:
        for _ in proxy.every_cut(among, sides):
            nav.redis.flushall()
            for key, dumped in keys.items():
                nav.redis.restore(key, 0, dumped)
            nav.archive.close()
            (tmp_path / "nav.sqlite").write_bytes(database)

            with suppress(RedisError):
                nav.erase(WHO, through=unsteady)
                assert not proxy.was_cut
            begun_with = pseudonyms(nav.everything())
            if proxy.was_cut:
                cuts += 1
                with suppress(BadInput):  # only the last reply was lost
                    nav.erase(WHO)

            after = nav.everything()
            assert [word for word in (WHO, *TRACES) if word in repr(after)] == [], proxy.was_cut
            assert len(pseudonyms(after) | begun_with) == 1
            assert [place for place in kept if place not in after] == [], proxy.was_cut
            assert nav.redis.keys("*eras*") == []
            assert {nav.redis.ttl(key) for key in Keys("nav").lasting().values()} <= {-1, -2}
    assert cuts >= len(redis_keys.STREAMS)


def test_it_can_be_cut_off_between_the_archives_transactions(nav, monkeypatch):
    a_career(nav, WHO)
    monkeypatch.setattr(from_archive, "_AT_ONCE", 10)
    rewrite = from_archive._rewrite

    def once(*arguments):
        rewrite(*arguments)
        raise Unavailable("the database has gone")

    monkeypatch.setattr(from_archive, "_rewrite", once)
    tries = 0
    while nav.traces(WHO, *TRACES):
        tries += 1
        with suppress(Unavailable):
            nav.erase(WHO)
    assert tries > 3
    assert len(pseudonyms(nav.everything())) == 1


def meddling(monkeypatch, key, meddle):
    """Once, when a stream has been copied and is yet to be replaced."""
    catch_up = stream_rewriting._Copy.catch_up
    left = [meddle]

    def and_then(copy):
        catch_up(copy)
        if copy._key == key and left:
            left.pop()()

    monkeypatch.setattr(stream_rewriting._Copy, "catch_up", and_then)
    return left


@pytest.mark.parametrize("what", ["added", "deleted", "trimmed", "evicted"])
def test_what_happens_to_a_stream_while_it_is_copied_is_kept(nav, monkeypatch, what):
    a_career(nav, WHO)
    redis = nav.redis
    key = Keys("nav").actions
    expected = []

    def meddle():
        third = redis.xrange(key)[2][0]
        {
            "added": lambda: redis.xadd(key, {"action": json.dumps({"by": WHO})}),
            "deleted": lambda: redis.xdel(key, third),
            "trimmed": lambda: redis.xtrim(key, minid=third, approximate=False),
            "evicted": lambda: redis.delete(*redis.keys("*:erasing:*")),
        }[what]()
        expected.extend(id_ for id_, _ in redis.xrange(key))

    meddling(monkeypatch, key, meddle)
    nav.erase(WHO)
    assert [id_ for id_, _ in redis.xrange(key)] == expected
    assert nav.traces(WHO) == []


def test_a_rota_that_adds_them_again_meanwhile_makes_nobody_of_the_pseudonym(nav, monkeypatch):
    a_career(nav, WHO)
    hours = json.dumps(shift(WHO, (0, 9), hours=3)).encode()
    left = meddling(monkeypatch, Keys("nav").events, lambda: inbox.append(nav.redis, "nav", [hours]))
    nav.erase(WHO)
    nav.work()
    assert (left, nav.traces(WHO)) == ([], [])
    assert [field for field in nav.redis.hkeys(Keys("nav").state) if field.startswith(b"analyst:")] == [b"analyst:b"]


def test_two_erasures_at_once_do_not_put_each_others_person_back(nav, monkeypatch):
    a_career(nav, WHO)
    nav.send(event("analyst.updated", id="second", name="Bo Other"))
    meddling(monkeypatch, Keys("nav").events, lambda: nav.erase("second"))
    with pytest.raises(Unavailable, match="another erasure"):
        nav.erase(WHO)
    assert nav.preview("b").unfinished == [WHO]
    nav.erase(WHO)
    assert nav.traces(WHO, "Bo Other", *TRACES) == []


class Strict(IdentityFinder):
    def may_matter(self, document):
        return True

    def unexpected(self, value, field):
        assert not isinstance(value, str) or re.match(r"\d{4}-\d\d-", value), field
        return value


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_what_a_release_stored_is_understood_and_erased_with_no_worker_to_upgrade_it(release, fileless, tmp_path):
    with connect(fileless.url) as redis:
        snapshot.restore(redis, release / "stored.jsonl")
        archive = Archive(str(tmp_path / "old.sqlite"))
        if (release / "archive.sql").exists():
            snapshot.restore_archive(tmp_path / "old.sqlite", release / "archive.sql")
        archive.upgrade()
        team = ByHand(redis, archive)
        finder = Strict("nobody")
        from_redis.survey(redis, "nav", finder)
        from_archive.survey(archive, "nav", finder)
        analysts = {field[8:].decode() for field in redis.hkeys(Keys("nav").state) if field.startswith(b"analyst:")}
        assert finder.identity.colleagues.keys() == {*analysts, "gone"}

        head = redis.hget(Keys("nav").head, "format")
        tasks = titles(team)
        team.erase("gone")
        assert (redis.hget(Keys("nav").head, "format"), team.traces('"gone"', ":gone", "'gone'")) == (head, [])
        for analyst in sorted(analysts):
            team.erase(analyst)
        team.work()
        quoted = [form.format(analyst) for analyst in analysts for form in ('"{}"', "'{}'")]
        assert team.traces(*quoted, "maker worked", "signer worked", "sk\\\\", "Désk") == []
        assert titles(team) == tasks
        archive.close()


def test_an_earlier_runs_copy_of_a_stream_is_deleted(nav):
    nav.redis.xadd(Turn(nav.redis, "nav").stream_copy, {"event": "{}"})
    Turn(nav.redis, "nav")
    assert [key for key, _ in in_redis(nav.redis, "*eras*")] == ["erasing"]
