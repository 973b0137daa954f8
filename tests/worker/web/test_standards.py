"""Our documents and events, as other people's libraries read them."""

import json
import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest
from cloudevents.core.bindings import http
from cloudevents.core.formats.json import JSONFormat
from cloudevents.core.v1.event import CloudEvent
from prometheus_client.parser import text_string_to_metric_families

from shared.events import PAYLOADS
from tests.support.builders import MORNING, arrived, assignees, shift, staffed


@pytest.mark.parametrize("mode", [http.to_binary_event, http.to_structured_event])
def test_the_cloudevents_sdk_both_ways(team, mode):
    team.send(*staffed("a"))
    attributes = {
        "id": "é 1",
        "source": "urn:sdk",
        "type": "evenhand.task.arrived",
        "time": MORNING,
        "traceparent": "00",
    }
    message = mode(CloudEvent(attributes | {"datacontenttype": "application/json"}, {"id": "x", "type": "check"}))
    assert (
        team.service.http.post(f"{team.path}/events", content=message.body, headers=message.headers).status_code == 202
    )

    assert assignees(team.send(arrived("twin") | {"id": "é 1", "source": "urn:sdk"})) == {"x": "a"}
    ours = JSONFormat().read(CloudEvent, team.service.redis.xrevrange(team.key("allocations"))[0][1][b"event"])
    assert (ours.get_type(), ours.get_data()) == ("evenhand.allocation.revised", team.revisions()[-1])


def test_the_asyncapi_document_describes_the_real_events(team):
    team.send(*staffed("a"), arrived("x"))
    document = team.service.http.get("/asyncapi.json").json()

    def fits(event):
        return jsonschema_rs.is_valid(
            document["components"]["messages"][event["type"]]["payload"] | {"components": document["components"]}, event
        )

    assert document["channels"]["events"]["messages"].keys() == PAYLOADS.keys()
    assert fits(json.loads(team.service.redis.xrange(team.key("allocations"))[0][1][b"event"]))
    assert fits(shift("a", (0, 1)))
    assert not fits(arrived("x", priority=21))


def test_metrics_count_across_processes(team):
    team.add(b"bad")
    team.send(*staffed("a", "b"), *(arrived(str(i)) for i in range(4)))
    team.send(shift("a"))
    families = text_string_to_metric_families(team.service.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.labels.get("team") == team.name]

    def total(name):
        return sum(sample.value for sample in samples if sample.name == f"evenhand_{name}")

    assert [total(name) for name in ("events_total", "event_latency_seconds_count")] == [8, 8]
    assert [total(name) for name in ("rejections_total", "moves_total", "backlog_events")] == [1, 2, 0]
    assert total("searches_total") == team.get("status")["searches"] > 0


@pytest.mark.long
def test_schemathesis_finds_nothing(team, tmp_path):
    team.send(*staffed("a", "b"), arrived("x"))
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.team" = "{team.name}"\n')
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{team.service.url}/openapi.json"]
    command += ["--max-examples", "10", "--generation-deterministic", "--phases", "fuzzing"]
    # The stream never ends. A schema cannot say that a window must run forwards.
    command += ["--exclude-path-regex", "allocations", "--exclude-checks", "positive_data_acceptance"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200, check=False)
    assert result.returncode == 0, result.stdout
