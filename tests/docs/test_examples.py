"""The examples in the docs run as they are written."""

import re
import sys
from pathlib import Path

from tests.support.processes import Process, until

DOCS = Path(__file__).parents[2] / "docs"


def example(name):
    return re.search(rf"```python\n(# {name}\.py\n.*?)```", (DOCS / "integrating.md").read_text(), re.DOTALL)[1]


def test_the_producer_the_reporter_and_the_notifier(service, tmp_path):
    def run(name):
        variables = {"EVENHAND_URL": service.url, "EVENHAND_REDIS_URL": service.redis_url}
        return Process([sys.executable, "-u", "-c", example(name)], tmp_path / f"{name}.log", **variables)

    team = service.team("nav")
    with run("notifier") as notifier:
        with run("producer") as producer:
            assert producer.popen.wait(30) == 0, producer.log
        notifier.says("price-17 goes to analyst-1")
    with run("reporter") as reporter:
        assert reporter.popen.wait(30) == 0, reporter.log
    assert until(lambda: team.get("problem")["tasks"][0]["progress"]) >= 0.5


def test_solving_from_python(capsys):
    exec(example("allocate"), {})
    assert capsys.readouterr().out == "analyst-1 ['price-17']\nanalyst-2 ['price-18']\n"
