"""A short seeded run of each fuzzer. `ONLY=fuzz make bench` is the long one."""

import os

import pytest

from tests.support.fuzzing import running
from tests.support.fuzzing.events import history_case, problem_case
from tests.support.fuzzing.files import file_case
from tests.support.histories import SEEDS

_HUNG = 30  # seconds, so that a slow machine fails nothing


@pytest.mark.parametrize(
    ("case", "count", "outcomes"),
    [(file_case, 15, {"read", "refused"}), (history_case, 1, {"some refused"}), (problem_case, 2, {"solved"})],
    ids=["files", "histories", "problems"],
)
def test_nothing_hangs_crashes_or_swells(case, count, outcomes):
    findings = running.fuzz(case, range(count * len(SEEDS)), _HUNG)
    assert findings.failures == {}
    assert findings.outcomes.keys() >= outcomes


def test_each_kind_of_failure_is_found_and_the_rest_go_on(monkeypatch):
    monkeypatch.setattr(running, "MOST_BYTES", 100_000_000)
    cases = [lambda: sum(range(10**18)), lambda: os._exit(3), lambda: 1 / 0, lambda: len(b"x" * 200_000_000), str]
    failures = running.fuzz(lambda seed: cases[seed](), range(len(cases)), most_seconds=0.5).failures
    assert list(failures) == [0, 1, 2, 3]
    for failure, sign in zip(failures.values(), ("hung", "ended with 3", "ZeroDivisionError", "bytes"), strict=True):
        assert sign in failure
