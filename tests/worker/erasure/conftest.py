from contextlib import closing

import pytest

from tests.support.erasures import ByHand
from tests.support.processes import Server
from worker.archive.database import Archive
from worker.store.history import archive_progress
from worker.store.redis.connection import connect


@pytest.fixture
def fileless(tmp_path):
    """A server that an erasure need not wait for."""
    with Server(tmp_path / "fileless", "--appendonly", "no") as running:
        yield running


@pytest.fixture
def nav(fileless, tmp_path):
    with connect(fileless.url) as redis, closing(Archive(str(tmp_path / "nav.sqlite"))) as archive:
        archive.upgrade()
        archive_progress.announce(redis, archive.shown)
        yield ByHand(redis, archive)
