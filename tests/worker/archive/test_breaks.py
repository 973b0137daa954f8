import json
from contextlib import closing
from hashlib import sha256

import pytest
from sqlalchemy import delete, text, update

from tests.support.archives import archived_rows, assert_equals_the_streams, step
from tests.support.builders import arrived, staffed
from tests.support.processes import evenhand
from worker.archive.breaks import Witnessed, accept, check_records
from worker.archive.chain import DIGESTED, Chain, digest_of, stored_rows
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.schema import ENDS, ROWS
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.history.rows import TrailRow


def chain_again(connection):
    """As someone would who wants a change not to show."""
    rows = list(stored_rows(connection, "nav"))
    connection.execute(delete(ROWS))
    chain = b""
    for number, row in enumerate(rows, start=1):
        columns = row._asdict() | {"number": number}
        chain = sha256(chain + digest_of([columns[column.name] for column in DIGESTED])).digest()
        connection.execute(ROWS.insert().values(columns | {"chain": chain}))
    connection.execute(update(ENDS).values(rows=len(rows), chain=chain))


CHANGE = "UPDATE evenhand_rows SET sender = 'someone else' WHERE number = 2"
TAMPERINGS = [
    [CHANGE],
    [CHANGE, chain_again],
    ["DELETE FROM evenhand_rows WHERE number = 2"],
    ["DELETE FROM evenhand_rows WHERE number = 2", chain_again],
    ["DELETE FROM evenhand_rows WHERE number > 3"],
    ["DELETE FROM evenhand_rows WHERE number > 3", chain_again],
    ["UPDATE evenhand_ends SET rows = 2"],
    ["UPDATE evenhand_ends SET position = '99999999999999-0'"],
    ["DELETE FROM evenhand_ends"],
    ["DELETE FROM evenhand_rows"],
    ["DELETE FROM evenhand_rows", "DELETE FROM evenhand_ends"],
]


def tamper(opened, *acts):
    with opened.writing() as connection:
        for act in acts:
            if isinstance(act, str):
                connection.execute(text(act))
            else:
                act(connection)


def faults(redis, opened):
    """With no Redis, they are what an auditor finds in a copy."""
    witnessed = Witnessed.by(redis) if redis else Witnessed()
    with opened.reading() as connection:
        return [fault for each in check_records(connection, witnessed) for fault in each.verdict.faults.values()]


def archived(redis, opened, *events):
    step(redis, *events)
    copy_record(redis, opened, "nav")


@pytest.mark.parametrize("is_accepted_at_once", [False, True])
def test_tampering_fails_until_it_is_accepted_and_more_of_it_fails_again(redis, opened, is_accepted_at_once):
    for acts in TAMPERINGS:
        redis.flushall()
        tamper(opened, "DELETE FROM evenhand_rows", "DELETE FROM evenhand_ends")
        archived(redis, opened, *staffed("a"), arrived("x"))
        assert faults(redis, opened) == []
        tamper(opened, *acts)
        if not is_accepted_at_once or not faults(redis, opened):
            for task in "yz":
                archived(redis, opened, arrived(task))
                assert faults(redis, opened), acts
                assert faults(None, opened), acts

        assert accept(redis, opened, "nav", "the auditor", "a rehearsal")
        archived(redis, opened, arrived("later"))
        assert faults(redis, opened) == faults(None, opened) == [], acts
        assert archive_progress.breaks(redis) == {}
        assert any(row.task == "later" for row in archived_rows(redis, opened.shown, "nav")), acts

        tamper(opened, "UPDATE evenhand_rows SET sender = 'a third' WHERE number = 2 OR task = 'later'")
        assert faults(redis, opened), acts


def test_a_row_that_was_accepted_cannot_be_changed_again(redis, opened):
    archived(redis, opened, *staffed("a"))
    tamper(opened, CHANGE)
    accept(redis, opened, "nav", "the auditor", "a rehearsal")
    tamper(opened, CHANGE.replace("someone else", "a third"))
    assert faults(redis, opened) == ["row 2 was changed"]


def test_a_break_cannot_be_removed_or_accepted_from_within_the_database(redis, opened):
    def forge_an_acceptance(connection):
        [checked] = check_records(connection, Witnessed())
        chain = Chain(connection, "nav")
        chain.add([TrailRow("accepted", 0, None, json.dumps(list(checked.verdict.faults)).encode())], 0)
        chain.save()

    archived(redis, opened, *staffed("a"))
    tamper(opened, CHANGE, chain_again)
    for number, acts in enumerate([[], ["DELETE FROM evenhand_rows WHERE kind = 'break'", chain_again]]):
        tamper(opened, *acts)
        archived(redis, opened, arrived(f"t{number}"))
        assert faults(None, opened)
    tamper(opened, forge_an_acceptance)
    archived(redis, opened, arrived("x"))
    assert faults(None, opened) == []
    assert faults(redis, opened)


@pytest.mark.parametrize("acts", [[CHANGE, chain_again], ["DELETE FROM evenhand_rows", "DELETE FROM evenhand_ends"]])
def test_a_deleted_teams_record_is_still_checked_against_redis(redis, opened, acts):
    archived(redis, opened, *staffed("a"))
    teams.delete(redis, "nav")
    tamper(opened, *acts)
    archived(redis, opened, *staffed("b"))
    assert len(faults(redis, opened)) == 1
    accept(redis, opened, "nav", "the auditor", "a rehearsal")
    assert faults(redis, opened) == []
    assert_equals_the_streams(archived_rows(redis, opened.shown, "nav"), redis, "nav")


def test_workers_that_were_given_different_archives_fill_both_and_say_so_once(redis, opened, tmp_path):
    with closing(Archive(str(tmp_path / "other.sqlite"))) as other:
        other.upgrade()
        step(redis, *staffed("a"))
        for task in "wxyz":
            step(redis, arrived(task))
            for each in (opened, other):
                copy_record(redis, each, "nav")
        kinds = []
        for each in (opened, other):
            with each.reading() as connection:
                rows = list(stored_rows(connection, "nav"))
            assert_equals_the_streams(rows, redis, "nav")
            kinds += [row.kind for row in rows]
    assert (kinds.count("break"), archive_progress.condition(redis)) == (1, "broken")


def test_the_commands_show_a_break_and_record_who_accepted_it(server, redis, opened):
    def run(*arguments):
        return evenhand("archive", *arguments, "--redis-url", server.url)

    archived(redis, opened, *staffed("a"))
    assert (run("verify").returncode, run("accept", "nav", "--reason", "none", "--yes").returncode) == (0, 2)
    tamper(opened, CHANGE, chain_again)
    archived(redis, opened, arrived("x"))
    shown = run("accept", "nav", "--reason", "A test of the alarm")
    assert (shown.returncode, "BROKEN: the rows up to 4 are not" in shown.stdout) == (2, True)
    assert "--reason" in run("accept", "nav", "--reason", " ", "--yes").stderr
    assert run("verify").returncode == 1

    run("accept", "nav", "--reason", "A test of the alarm", "--by", "the auditor", "--yes").check_returncode()
    verified = run("verify", "nav")
    assert (verified.returncode, "accepted by the auditor at 20" in verified.stdout) == (0, True)
    [verdict] = json.loads(run("verify", "--json").stdout)
    assert (verdict["fault"], verdict["accepted"][0].endswith("UTC: A test of the alarm")) == (None, True)
