from contextlib import closing

from sqlalchemy import text

from tests.support.archives import archived_rows
from tests.support.builders import arrived, assignees, event, pattern, progressed, shift, staffed
from tests.support.live import Service
from tests.support.processes import evenhand, until
from worker.archive.chain import verify
from worker.archive.database import Archive
from worker.store import tokens
from worker.store.tokens import Role

WHO = "leaver.7"
TRACES = ("leaver.7", "Zoë", "Zo\\u00eb", "Quillon", "Maidenname", "migraine", "Pacific/Chatham", "@example")


def a_career(team, folder):
    (rota := folder / "rota.csv").write_text(
        f"id,name,start,end\n{WHO},Zoë Quillon,2026-03-04T09:00Z,2026-03-04T17:00Z\n"
    )
    team.send(
        *staffed(WHO, "b", learning=True),
        event("analyst.updated", id=WHO, name="Zoë Maidenname", preference={"check": 5}),
        pattern(WHO, {"sun": [["09:00", "10:00"]]}, "Pacific/Chatham"),
        event("group.updated", id="F", owners=[WHO, "b"]),
        *(arrived(id_, group="F") for id_ in ("made", "declined", "started")),
        arrived("pinned", pinned_to=WHO, title="Ask Zoë Quillon"),
        arrived("check", checks="made"),
        arrived("barred", not_by=[WHO]),
    )
    evenhand("send", team.name, rota, "--url", team.service.url).check_returncode()
    _, secret = tokens.add(team.service.redis, team.name, Role.ANALYST, WHO, "Zoë Quillon")
    tokens.add(team.service.redis, team.name, Role.ANALYST, WHO, email="zq@example.invalid")
    team.service.http.headers["Authorization"] = f"Bearer {tokens.add(team.service.redis, team.name, Role.MANAGER)[1]}"
    own = [
        event("task.completed", 1, id="made", spent_seconds=1800),
        event("task.declined", 1, id="declined", analyst=WHO, reason="migraine"),
        progressed("started", WHO, 0.5, 1) | {"source": f"/phones/{WHO}"},
        progressed("never came", WHO, hours=1),
    ]
    team.post(own, headers={"Authorization": f"Bearer {secret}"}).raise_for_status()
    team.add(f"not an event, from {WHO}".encode())
    team.send(event("task.pinned", 1, id="barred", analyst=WHO), shift(WHO, (0, 9), hours=2))


def test_a_leaver_is_gone_from_redis_exports_and_the_archive_and_the_chain_holds(tmp_path, archive):
    with Service(tmp_path, "--archive", archive) as service:
        team = service.team()
        redis = service.redis
        a_career(team, tmp_path)
        redis.xgroup_create(team.key("allocations"), "notifiers", "0")
        [[_, [(unacknowledged, _)]]] = redis.xreadgroup("notifiers", "one", {team.key("allocations"): ">"}, count=1)
        archived_rows(redis, archive, team.name)

        def traces():
            export = service.admin("export", team.name).stdout
            rows = repr([tuple(row) for row in archived_rows(redis, archive, team.name)])
            return [trace for trace in TRACES if trace in export + rows]

        assert len(traces()) >= len(TRACES) - 1
        assert "--yes" in service.admin("erase", team.name, WHO).stderr
        assert "nothing of" in service.admin("erase", team.name, "nobody", "--yes").stderr
        erased = evenhand("erase", team.name, WHO, "--yes", "--data", service.data)
        assert erased.returncode == 0, erased.stderr

        plan = team.send(arrived("next", 2))
        assert set(assignees(plan).values()) == {"b"}
        assert traces() == []
        until(lambda: not any(b"Quillon" in path.read_bytes() for path in tmp_path.rglob("*") if is_stored(path)))
        [leaver] = [each for each in team.get("report")["analysts"] if each["id"] != "b"]
        assert (leaver["id"][:7], leaver["name"], leaver["completed"], leaver["well_being"]) == (
            "erased-",
            None,
            1,
            None,
        )
        assert redis.xreadgroup("notifiers", "one", {team.key("allocations"): ">"})[0][1][0][0] == unacknowledged
        assert service.admin("archive", "verify").returncode == 0

        with closing(Archive(archive)) as opened, opened.writing() as connection:
            connection.execute(text("UPDATE evenhand_rows SET reason = 'forged' WHERE first_digest IS NOT NULL"))
            assert "was changed" in verify(connection, team.name).fault


def is_stored(path):
    return path.name.startswith(("archive.sqlite", "appendonly.aof")) and path.is_file()
