from contextlib import closing

import pytest

from shared.errors import BadInput, Unavailable
from tests.support.archives import archived_rows, step
from tests.support.builders import arrived, staffed
from tests.support.live import Service
from tests.support.processes import evenhand, until
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.store.history import archive_progress

SECRET = "hunter2hunter2"


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://evenhand:{secret}@{server}/absent",
        "postgresql://evenhand:{secret}%40x@{server}/absent",
        "postgresql://evenhand:x@{secret}@{server}/absent",
        "postgresql://evenhand:x@y/{secret}@{server}/absent",
        "postgresql://evenhand:x@y?{secret}@{server}/absent",
        "postgresql://evenhand@{server}/absent?password={secret}",
        "postgresql://evenhand@{server}/absent?sslpassword={secret}&sslmode=prefer",
        "postgresql://evenhand@{server}/absent?oauth_client_secret={secret}",
        "postgresql://evenhand@{server}/absent?Password={secret}",
        "postgresql://evenhand:{secret}/absent",
        "postgresql:/evenhand:{secret}@{server}/absent",
        "host=127.0.0.1 password={secret}",
        "mysql://evenhand:{secret}@{server}/absent",
    ],
)
def test_no_message_has_a_secret_from_the_address(postgres, form):
    shown = ""
    with pytest.raises((BadInput, Unavailable), match="--archive") as refusal:  # noqa: PT012
        archive = Archive(form.format(secret=SECRET, server=f"127.0.0.1:{postgres.port}"))
        shown = archive.shown
        archive.upgrade()
    assert SECRET not in shown + str(refusal.value)


@pytest.mark.long
def test_no_secret_is_logged_or_stored_and_commands_still_find_the_archive(postgres, tmp_path):
    address = postgres.new_database().replace("@", f":{SECRET}@") + f"?sslpassword={SECRET}&sslmode=disable"
    with Service(tmp_path, "--archive", address) as service:
        team = service.team()
        team.send(*staffed("a"))
        archived_rows(service.redis, address, team.name)
        service.admin("archive", "verify").check_returncode()
        with closing(Archive(address)) as opened, opened.writing() as connection:
            connection.exec_driver_sql("DROP TABLE evenhand_ends")
        team.get("trends")
        until(lambda: "falling behind" in service.log and "cannot be read" in service.log)
        assert archive_progress.address(service.redis).endswith("?sslmode=disable")
    assert [path for path in tmp_path.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()] == []


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_in_another_encoding_is_refused_with_the_cause(server, postgres, encoding):
    address = postgres.new_database(encoding)
    for command in (["up", "--port", 0], ["worker"], ["api", "--port", 0]):
        refused = evenhand(*command, "--archive", address, "--redis-url", server.url)
        assert (refused.returncode, f"is in {encoding}" in refused.stderr, "UTF8" in refused.stderr) == (2, True, True)
    # One that was down at start-up, or was swapped in since.
    with closing(Archive(address)) as opened, pytest.raises(Unavailable, match=f"is in {encoding}"):
        opened.upgrade()


def test_the_clients_encoding_is_ours_whatever_the_address_says(redis, postgres):
    address = postgres.new_database() + "?client_encoding=latin1"
    with closing(Archive(address)) as opened:
        opened.upgrade()
        step(redis, *staffed("a"), arrived("検査"))
        copy_record(redis, opened, "nav")
    assert "検査" in [row.task for row in archived_rows(redis, address, "nav")]
