import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

from scheduler.search.warm_up import warm_up  # noqa: E402
from tests.support.live import Service  # noqa: E402
from tests.support.postgres import Postgres  # noqa: E402
from tests.support.processes import Server  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


def pytest_sessionstart():
    warm_up()  # once, before any process that would each compile the kernel for itself


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    with ExitStack() as stack:
        system = os.environ.get("TEST_SERVER") == "system"
        url = stack.enter_context(Server(folder / "redis")).url if system else None
        yield stack.enter_context(Service(folder, "--archive", folder / "archive.sqlite", redis_url=url))


@pytest.fixture
def team(service):
    return service.team()


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path / "redis") as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as running:
        yield running


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.long)])
def archive(request, tmp_path):
    """The address of an empty one."""
    if request.param == "sqlite":
        return str(tmp_path / "archive.sqlite")
    return request.getfixturevalue("postgres").new_database()
